"""The recipes in docs/architecture.md: one new file each, and every door offers the result."""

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
options = {"method": "papay", "mixing": "brown"}
found = df.gas.compute(outputs, **options)
on_dask = dask.dataframe.from_pandas(df, 2).gas.compute(outputs, **options).compute()
on_arrow = zk.compute(pa.table(df), outputs, **options).to_pandas()
flags = ["--outputs", ",".join(outputs), "--method", "papay", "--mixing", "brown"]
assert main(["run", "in.csv", "out.parquet", *flags]) == 0
for other in (on_dask, on_arrow, pd.read_parquet("out.parquet")):
    assert other[found.columns].values.tolist() == found.values.tolist()
audit = df.assign(measured=found.z).gas.audit("measured", method="papay")
assert audit.attrs["best"] == "brown"
main(["run", "--help"])
"""


def test_an_output_a_method_and_a_rule_take_one_file_each():
    shutil.copytree(ROOT / "zkernel", "zkernel", ignore=shutil.ignore_patterns("__pycache__"))
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    files = re.findall(r"^```python\n# (zkernel/\S+)\n(.*?)^```", page, re.M | re.S)
    assert len(files) == 3
    for name, text in files:
        Path(name).write_text(text, "utf-8")
    gases = {"p_psia": [1000, 2500, 9000], "t_degf": 180, "gravity": [0.6, 0.7, 0.8]}
    pd.DataFrame(gases).to_csv("in.csv", index=False)
    env = environment(PYTHONPATH=Path.cwd(), NUMBA_CACHE_DIR=Path("cache").resolve())
    ran = command(sys.executable, "-c", SCRIPT, env=env, text=True)
    assert ran.returncode == 0, ran.stderr
    assert {"eg", "papay", "brown"} <= set(re.findall(r"\w+", ran.stdout))

    found = pd.read_parquet("out.parquet")
    a, b = 3.53 / 10 ** (0.9813 * found.tpr), 0.274 / 10 ** (0.8157 * found.tpr)
    z, slope = 1 - a * found.ppr + b * found.ppr**2, 2 * b * found.ppr**2 - a * found.ppr
    close(found.z, z, 1e-13)
    close(found.cg_per_psi, (1 - slope / z) / found.p_psia, 1e-8)
    close(found.eg_scf_rcf * found.bg_rcf_scf, 1, 1e-15)
    close(found.tpc_degr, 170.491 + 307.344 * np.array(gases["gravity"]), 1e-14)
    assert found.z_status.tolist() == ["ok", "ok", "out_of_range"]
