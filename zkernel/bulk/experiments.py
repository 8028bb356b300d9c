"""A call for an experiment, as the outputs and the options that every door takes."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Mapping
from numbers import Integral
from os.path import exists
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from zkernel.bulk import analyses
from zkernel.bulk.run import run
from zkernel.errors import InputError, one_of, warn
from zkernel.ingest import steps as typed
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.request import Request
from zkernel.io import formats
from zkernel.io.secrets import redact
from zkernel.model.options import OPTIONS
from zkernel.physics.experiments.kinds import FURTHER_OUTPUTS, KINDS, Procedure
from zkernel.physics.experiments.simulator import SIMULATOR_OUTPUTS
from zkernel.physics.outputs import output_named
from zkernel.table import step_lists
from zkernel.table.fluid_options import CUBIC
from zkernel.table.options import EXPERIMENT, Options, read_options
from zkernel.table.pairs import possible_names
from zkernel.table.steps import Experiment


def _outputs(procedure: Procedure, further: str | Iterable[str] | None) -> tuple[str, ...]:
    usual = SIMULATOR_OUTPUTS if procedure.for_simulator else KINDS[procedure.kind]
    known = {output_named(key).quantity.name: key for key in KINDS[procedure.kind]}
    known |= FURTHER_OUTPUTS
    names = further.split(",") if isinstance(further, str) else further or ()
    asked = (known[one_of(f"output of {procedure.kind}", name, known)] for name in names)
    return tuple(dict.fromkeys([*usual, *asked]))


def _is_table(steps: Any) -> bool:
    return isinstance(steps, Mapping) or hasattr(steps, "columns") or hasattr(steps, "schema")


def _is_file(steps: Any) -> bool:
    if isinstance(steps, str) and not steps.strip().isdecimal():
        file = steps.rpartition("#")[0] or steps
        return bool(formats.suffix_of(file)) or "://" in file or any(map(exists, (file, steps)))
    return isinstance(steps, os.PathLike)


def _from_table(procedure: Procedure, steps: Any, options: Options) -> Experiment:
    request = Request(
        layout="rows",
        instructions=Instructions(tuple(one for one in options.columns if one[0] == "pressure")),
        keys=tuple(options.key_names),
        needs_gas=False,
    )
    if isinstance(steps, pd.DataFrame):  # its index may hold the key, or the pressures
        levels = [name for name in steps.index.names if name and name not in steps.columns]
        steps = steps.reset_index(levels) if levels else steps
    table = analyses.load_table("steps", steps, request, options.key_names)
    return step_lists.of_table(procedure, table, options)


def _experiment(procedure: Procedure, steps: Any, options: Options) -> Experiment:
    if _is_table(steps) or _is_file(steps):
        return _from_table(procedure, steps, options)
    if dict(options.columns).get("pressure"):
        raise InputError("A column of pressures is read only in a table of steps. Leave it out.")
    is_digits = isinstance(steps, str) and steps.strip().isdecimal()
    if is_digits or (isinstance(steps, Integral) and not isinstance(steps, bool)):
        return step_lists.counted(procedure, int(steps))
    listed = None
    if isinstance(steps, str):
        listed = typed.of_text(steps)
    elif isinstance(steps, Iterable):
        listed = typed.of_items(steps)
    if listed is None:
        raise InputError(
            f"Cannot read steps={redact(repr(steps))}. Give a count such as 20, pressures such as "
            "'5000:500:500 psia' or '300, 200, 100 bara', or a table or a file of them."
        )
    return step_lists.listed(procedure, listed, options)


def _check(procedure: Procedure, options: Options) -> None:
    if options.k_values != CUBIC:
        raise InputError(
            f"An experiment needs an equation of state, so it takes no k_values "
            f"{options.k_values!r}. Leave that out."
        )
    if procedure.kind == "black_oil" and not options.stages:
        raise InputError(
            "black_oil needs the separators, of which the last is the stock tank. Give "
            "stages=[('500 psia', '90 degF'), ('14.7 psia', '60 degF')], or --stage '500 psia, 90 "
            "degF' --stage '14.7 psia, 60 degF'."
        )
    if procedure.kind != "black_oil" and options.stages:
        raise InputError(f"{procedure.kind} has no separators. Leave out stages, or use black_oil.")
    if procedure.for_simulator and procedure.kind != "black_oil":
        raise InputError(
            f"A .inc file holds a simulator's tables, which {procedure.kind} does not make. Use "
            "black_oil, or another kind of file."
        )
    if "pressure" in dict(options.constants):
        raise InputError(
            "An experiment's pressures are its steps, so none can be set. Leave it out."
        )


def read_call(
    kind: str,
    steps: Any,
    further: str | Iterable[str] | None,
    given: Mapping[str, Any],
    for_simulator: bool = False,
) -> tuple[tuple[str, ...], dict[str, Any]]:
    """The outputs and the options. `further` are outputs beyond those that every `kind` has."""
    given = dict(analyses.with_analyses(given))
    procedure = Procedure(one_of("experiment", kind, KINDS), for_simulator=for_simulator)
    own = {n: v for n, v in given.items() if n not in OPTIONS or OPTIONS[n].about != "source"}
    # The steps are read by the other options, so those are read first.
    options = read_options(
        own | {EXPERIMENT: Experiment(procedure, "", on=tuple(possible_names(given)))}
    )
    _check(procedure, options)
    procedure = procedure._replace(stated_kind=typed.stated_kind(options.match or ""))
    experiment = _experiment(procedure, steps, options)
    if given.get("columns"):  # a pressure's column is in the table of steps
        given["columns"] = {n: v for n, v in given["columns"].items() if n != "pressure"}
    return _outputs(procedure, further), given | {EXPERIMENT: experiment}


def of_source(
    source: str | os.PathLike[str], outputs: tuple[str, ...], options: Mapping[str, Any]
) -> pa.Table:
    """The table that a run from `source` would write to an Arrow file."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "results.arrow")
        warn(run(source, target, outputs, options)._warnings())
        with pa.OSFile(str(target)) as file:
            return pa.ipc.open_file(file).read_all()
