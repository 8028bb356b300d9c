"""Time the working tree against a git revision, turn about, and fail on a real slowdown.

python -m benchmarks.compare main [CASE ...]
"""

from __future__ import annotations

import argparse
import io
import multiprocessing
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
# Where a process's code and data happen to lie is worth a few percent, so each side has several.
LAUNCHES = 3
_worker: dict[str, Any] = {}


def _start(tree: str) -> None:
    """Make a worker import zkernel from `tree`. The cases are the working tree's on both sides."""
    sys.path.insert(0, tree)
    os.environ["NUMBA_CACHE_DIR"] = os.path.join(tree, "cache")
    warnings.simplefilter("ignore")
    import zkernel

    assert Path(zkernel.__file__).is_relative_to(tree)


def _open(name: str) -> float:
    """Prepare and check a case, and return the seconds that a sample of it takes."""
    from benchmarks.cases import CASES

    case, stack = CASES[name], _worker.setdefault("stack", ExitStack())
    if case.threads == 1 and hasattr(os, "sched_setaffinity"):
        # Both sides on one core, since cores differ in what else they are running.
        cores = os.sched_getaffinity(0)
        stack.callback(os.sched_setaffinity, 0, cores)
        os.sched_setaffinity(0, {max(cores)})
    work = stack.enter_context(case.prepared())
    repeats = case.warm_up(work)
    _worker["sample"] = lambda: case.seconds(work, repeats)[0]
    return _sample() * repeats


def _sample() -> float:
    return float(_worker["sample"]())


def _close() -> None:
    _worker.pop("sample", None)
    _worker.pop("stack", ExitStack()).close()


def _ratios(old: ProcessPoolExecutor, new: ProcessPoolExecutor, name: str) -> list[float]:
    """New time over old, for pairs of samples taken back to back. Empty if old cannot run it."""
    try:
        length = new.submit(_open, name).result()
        if error := old.submit(_open, name).exception():
            print(f"{name} fails on the old side: {error!r:.200}", file=sys.stderr)
            return []
        ratios = []
        for pair in range(min(max(int(1 / length), 4), 12)):
            order = (old, new) if pair % 2 else (new, old)
            seconds = {side: side.submit(_sample).result() for side in order}
            ratios.append(seconds[new] / seconds[old])
        return ratios
    finally:
        for side in (old, new):
            side.submit(_close).result()


def is_slower(launches: Sequence[Sequence[float]], threshold: float) -> bool:
    """Past the threshold on the whole, and past half of it in each launch and in most pairs."""
    low, middle, _ = statistics.quantiles([ratio for each in launches for ratio in each])
    least = min(map(statistics.median, launches))
    return middle > 1 + threshold and least > 1 + threshold / 2 and low > 1


def _check_out(revision: str, folder: Path) -> tuple[Path, Path]:
    command = ["git", "archive", "--format=zip", "--end-of-options", revision, "zkernel"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise ValueError(f"Cannot read {revision}: {archive.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder / "old")
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "zkernel", folder / "new" / "zkernel", ignore=unwanted)
    return folder / "old", folder / "new"


def measure(revision: str, names: Sequence[str]) -> dict[str, list[list[float]]]:
    found: dict[str, list[list[float]]] = {name: [] for name in names}
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        trees = _check_out(revision, Path(folder))
        for launch in range(LAUNCHES):
            print(f"Launch {launch + 1} of {LAUNCHES} ...", file=sys.stderr)
            old, new = (ProcessPoolExecutor(1, context, _start, (str(tree),)) for tree in trees)
            with old, new:
                for name in names:
                    found[name].append(_ratios(old, new, name))
    return found


def main() -> int:
    from benchmarks.cases import CASES

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("cases", nargs="*", help="default: the headline paths")
    parser.add_argument("--threshold", type=float, default=0.1, help="default: 0.1, or 10 %%")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"No case is named {unknown.pop()}. Choose from: {', '.join(CASES)}.")
    try:
        found = measure(args.revision, args.cases or [n for n in CASES if CASES[n].watched])
    except ValueError as error:
        parser.error(str(error))
    slower, compared = [], 0
    print(f"{'case':28}time now / at {args.revision} (quartiles)")
    for name, launches in found.items():
        if not all(launches):
            print(f"{name:28}fails at {args.revision}: not compared")
            continue
        compared += 1
        low, middle, high = statistics.quantiles([ratio for each in launches for ratio in each])
        slower += [name] if is_slower(launches, args.threshold) else []
        print(f"{name:28}{middle:.2f} ({low:.2f}-{high:.2f}){'  SLOWER' * (name in slower)}")
    if not compared:
        parser.error(f"No case runs at {args.revision}. Choose a later revision.")
    among = f" in the {compared} of {len(found)} cases that were compared" * (compared < len(found))
    print(f"Slower: {', '.join(slower)}." if slower else f"No real slowdown{among}.")
    return bool(slower)


if __name__ == "__main__":
    sys.exit(int(main()))
