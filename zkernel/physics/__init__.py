"""The physics, in psia, °R and mole fractions.

Every module here is imported with the package, so an output, a method or a rule needs only its own
entry, in whichever file holds its equation.
"""

import importlib
import pkgutil

for _module in pkgutil.walk_packages(__path__, f"{__name__}."):
    importlib.import_module(_module.name)
