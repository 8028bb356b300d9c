"""The recipes in docs/extending.md: one entry each, and every door offers the result."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import ROOT, close, command, environment

SCRIPT = """
import dask.dataframe, pandas as pd, pyarrow as pa, zkernel as zk
from zkernel.cli.main import main

df, outputs = pd.read_csv("in.csv"), ["z", "eg", "bg", "cg", "tpr", "ppr", "tpc"]
outputs += ["gas_in_place", "recovery_factor"]
options = {"method": "papay", "mixing": "brown", "abandonment_pressure": "985.304 psig"}
found = df.gas.compute(outputs, **options)
on_dask = dask.dataframe.from_pandas(df, 2).gas.compute(outputs, **options).compute()
on_arrow = zk.compute(pa.table(df), outputs, **options).to_pandas()
flags = ["--outputs", ",".join(outputs), "--method", "papay", "--mixing", "brown"]
flags += ["--abandonment-pressure", "985.304 psig"]
assert main(["run", "in.csv", "out.parquet", *flags]) == 0
prepared = zk.prepare(df, outputs, **options)(df).to_pandas()
for other in (on_dask, on_arrow, prepared, pd.read_parquet("out.parquet")):
    assert other[found.columns].to_csv() == found.to_csv()
assert main(["run", "in.csv", "parts/", *flags]) == 0
assert main(["run", "in.csv", "parts/", "--resume", *flags]) == 0
assert main(["run", "in.csv", "parts/", "--resume", *flags[:-2]]) == 2
audit = df.assign(measured=found.z).gas.audit("measured", method="papay")
assert audit.attrs["best"] == "brown"
main(["run", "--help"])
"""


def add_to_package(path, text):
    """A new file, or new rows for a class whose first line starts the text."""
    if path.exists():
        head, rows = text.split("\n", 1)
        before, after = path.read_text("utf-8").split(head)
        end = after.index("\n\n") + 2  # of its docstring
        text = before + head + after[:end] + rows + after[end:]
    path.write_text(text, "utf-8")


def test_each_recipe_takes_one_entry():
    shutil.copytree(ROOT / "zkernel", "zkernel", ignore=shutil.ignore_patterns("__pycache__"))
    page = (ROOT / "docs" / "extending.md").read_text("utf-8")
    files = re.findall(r"^```python\n# (zkernel/\S+)\n(.*?)^```", page, re.M | re.S)
    assert len(files) == 6
    for name, text in files:
        add_to_package(Path(name), text)
    gases = {"p_psia": [1000, 2500, 9000, 1000, 1000], "t_degf": 180}
    gases |= {"gravity": [0.6, 0.7, 0.8, 0.7, 0.7], "Pore volume (bbl)": [1, 2, 3, None, -999]}
    pd.DataFrame(gases).to_csv("in.csv", index=False)
    env = environment(PYTHONPATH=Path.cwd(), NUMBA_CACHE_DIR=Path("cache").resolve())
    ran = command(sys.executable, "-c", SCRIPT, env=env, text=True)
    assert ran.returncode == 0, ran.stderr
    offered = {"eg", "papay", "brown", "pore_volume", "--abandonment-pressure"}
    assert offered <= set(re.findall(r"[\w-]+", ran.stdout))

    found = pd.read_parquet("out.parquet")
    a, b = 3.53 / 10 ** (0.9813 * found.tpr), 0.274 / 10 ** (0.8157 * found.tpr)
    z, slope = 1 - a * found.ppr + b * found.ppr**2, 2 * b * found.ppr**2 - a * found.ppr
    close(found.z, z, 1e-13)
    close(found.cg_per_psi, (1 - slope / z) / found.p_psia, 1e-8)
    close(found.eg * found.bg_rcf_scf, 1, 1e-15)
    close(found.tpc_degr, 170.491 + 307.344 * np.array(gases["gravity"]), 1e-14)
    assert found.z_status.tolist() == ["ok", "ok", "out_of_range", "missing", "invalid"]
    close(found.gas_in_place_scf[:3], np.arange(1, 4) * 9702 / 1728 * found.eg[:3], 1e-14)
    assert found.gas_in_place_scf[3:].isna().all()
    p_over_z = found.p_psia / z
    close(found.recovery_factor[1], 1 - p_over_z[3] / p_over_z[1], 1e-13)
