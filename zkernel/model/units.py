"""The sizes of units, the systems of them, and their standard conditions."""

PA_PER_PSI = 6894.757293168361
PSI_PER_BAR = 1e5 / PA_PER_PSI
KG_PER_LB, M_PER_FT, J_PER_BTU = 0.45359237, 0.3048, 1055.05585262
FT3_PER_BBL = 42 * 231 / 1728
R = 10.7316  # psia ft³/(lb-mol °R), as the correlations take it
ATMOSPHERE = 14.696
STANDARD_CONDITIONS = {"field": (14.696, 519.67), "metric": (101325 / PA_PER_PSI, 518.67)}
STANDARD_CONDITIONS["si"] = STANDARD_CONDITIONS["metric"]
SYSTEMS = {
    "field": {"pressure": "psia", "temperature": "degF"},
    "metric": {"pressure": "bara", "temperature": "degC"},
    "si": {"pressure": "Pa", "temperature": "K"},
}
