"""What an output's metadata says of how it was made."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from zkernel.table import inspection
from zkernel.table.plan import Plan
from zkernel.version import __version__

FORMAT_VERSION = 1


def _one_or_all(names: Sequence[str]) -> str | list[str] | None:
    return list(names) if names[1:] else next(iter(names), None)


@lru_cache(maxsize=64)
def describe(plan: Plan) -> dict[str, Any]:
    """What decides the numbers. Resuming compares it, so it must read the same in every release."""
    seen, match, experiment = inspection.inspect(plan), plan.matching, plan.options.experiment
    described = {
        "inputs": seen.inputs,
        "methods": seen.methods,
        "outputs": seen.outputs,
        "atmosphere_psia": plan.options.atmosphere,
        "decimal": plan.style.decimal or ".",
    }
    if match:
        described["gases"] = {"digest": match.gases.digest, "on": _one_or_all(plan.link.keys)}
        described["gases"] |= plan.link.described()
    if experiment:
        described["steps"] = {"digest": experiment.digest, "on": _one_or_all(plan.steps_keys)}
    return described


def provenance(plan: Plan) -> dict[bytes, bytes]:
    record = {"format_version": FORMAT_VERSION, "version": __version__, "plan": describe(plan)}
    return {b"zkernel": json.dumps(record).encode()}
