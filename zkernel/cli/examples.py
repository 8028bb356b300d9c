"""The examples that end each command's help. A test runs them."""

EXAMPLES = {
    "calc": (
        "calc p_bara=200 t_degc=80 gravity=0.7",
        "calc pressure='200 barg' t_degc=80 c1=0.95 co2=0.05 --method gerg2008",
        "calc p_bara=50:300:50 t_degc=40:120:40 gravity=0.7 --outputs z,bg --plot z.png",
    ),
    "run": (
        "run gases.csv results.parquet --outputs z,density,bg",
        "run report.xlsx - --set pressure='200 bara' --set temperature='80 degC'",
        "run log.csv results.csv --gases analyses.csv --on Well",
    ),
    "flash": (
        "flash gases.csv phases.csv --k-values peng_robinson",
        "flash oil.csv - --stage '500 psia, 90 degF' --stage '14.7 psia, 60 degF'",
    ),
    "experiment": (
        "experiment cce oil.csv cce.csv --steps '3000:500:500 psia'",
        "experiment dle oil.csv - --steps 10 --plot dle.png",
        "experiment black_oil oil.csv pvt.inc --steps 20 --stage '14.7 psia, 60 degF'",
    ),
    "inspect": (
        "inspect gases.csv",
        "inspect log.csv --gases analyses.csv --on Well --outputs z,bg",
    ),
    "audit": (
        "audit lab.csv --measured z_lab",
        "audit lab.csv --measured z_lab --by Well --report audit.html",
    ),
    "fit": (
        "fit lab.csv rule.json --measured z_lab",
        "fit lab.csv rule.json --measured z_lab --by Well --form piper_gravity",
    ),
    "compile": ("compile",),
    "sample": ("sample > gases.csv", "sample oil > oil.csv"),
}


def shown(*examples: str) -> str:
    """Double quotes work in every shell."""
    return "examples:" + "".join(f"\n  zkernel {one}" for one in examples).replace("'", '"')
