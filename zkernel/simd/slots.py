"""What each line of the scratch block holds. Per-component lines start at `FIRST_FREE`."""

from itertools import count

_next = count().__next__

# A row's status bits, and those that join them only after its results are safe.
STATUS = _next()
LATE_STATUS = _next()

# Inputs.
P = _next()
T = _next()
GIVEN_GRAVITY = _next()
GIVEN_MOLAR_MASS = _next()
GIVEN_TPC = _next()
GIVEN_PPC = _next()
GIVEN_C7_MW = _next()
GIVEN_C7_SG = _next()
OIL_API = _next()

# Heptanes plus. C7_GUESS is 0, GUESSED_SG or GUESSED_MW; ASSUMED is that, where there is any C7+.
C7_MW = _next()
C7_SG = _next()
C7_TB = _next()
C7_TC = _next()
C7_PC = _next()
C7_J = _next()
C7_K = _next()
C7_ROOT_J = _next()
C7_GUESS = _next()
POOL_GUESS = _next()  # the same, for the fractions that were pooled into it
ASSUMED = _next()

# The status of the analysis, and of the gravity that stands in for it.
ANALYSIS = _next()
GRAVITY_STATUS = _next()

# Sums over the composition, with j = Tc/pc and k = Tc/√pc.
CO2 = _next()
H2S = _next()
N2 = _next()
H2O = _next()
ACID = _next()
HE_H2 = _next()
IMPURITIES = _next()
HYDROCARBONS = _next()
HEAVY = _next()
HEAVY_MASS = _next()
MOLAR_MASS = _next()
SUM_TC = _next()
SUM_PC = _next()
SUM_J = _next()
SUM_K = _next()
SUM_ROOT_J = _next()
HEAVY_J = _next()
HEAVY_K = _next()
INERT_J = _next()
INERT_K = _next()
LIGHT_J = _next()
LIGHT_K = _next()

# The gas, its z, and SLOPE = ∂(ρz)/∂ρ = z/(p cg).
ACID_SHIFT = _next()
GRAVITY = _next()
HYDROCARBON_GRAVITY = _next()
RULE = _next()
BLEND = _next()  # the second rule's weight, in a row that takes two
SECOND_RULE = _next()
FIRST_TPC = _next()
FIRST_PPC = _next()
TPC = _next()
PPC = _next()
TPR = _next()
PPR = _next()
Z = _next()
SLOPE = _next()

# The z solver's working values; ROUGH ones are in single precision.
U = _next()
IDEAL = _next()
ROUGH_U = _next()
ROUGH_IDEAL = _next()
ROUGH_W = _next()

# Properties.
DENSITY = _next()
BG = _next()
CG = _next()
VISCOSITY = _next()
P_OVER_Z = _next()
PSEUDOPRESSURE = _next()

# Flash and separator train.
VAPOR = _next()
LIQUID = _next()
PHASE = _next()
K_MAX = _next()
K_MIN = _next()
K_POLE = _next()
OFFSET = _next()
REMAINING = _next()
GOR = _next()
API = _next()
SURFACE_GRAVITY = _next()

FIRST_FREE = _next()
