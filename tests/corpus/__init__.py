"""The corpus: one table of files, each with its right reading. Its rows are kept by subject."""

import importlib
import pkgutil

from tests.corpus.case import Case

CASES: dict[str, Case] = {
    f"{module.name}.{name}": case
    for module in pkgutil.iter_modules(__path__)
    for name, case in vars(importlib.import_module(f"{__name__}.{module.name}"))
    .get("CASES", {})
    .items()
}
