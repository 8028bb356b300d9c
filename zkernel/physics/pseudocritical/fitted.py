"""A mixing rule with fitted coefficients, and its JSON file."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from zkernel.disk.writing import write_text
from zkernel.errors import InputError
from zkernel.physics.checks import Limit
from zkernel.physics.pseudocritical.fit_text import describe
from zkernel.physics.pseudocritical.rules import RULES, Rule

FORMAT, FORMAT_VERSION = "zkernel-rule", 1

TERMS = {
    "piper": ("constant", "h2s", "co2", "n2", "c1_to_c6", "c7plus_mass", "c7plus_mass_squared"),
    "piper_gravity": ("constant", "h2s", "co2", "n2", "gravity", "gravity_squared"),
}
RANGES = {
    "p_psia": "p",
    "t_degr": "t",
    "gravity": "gravity",
    "h2s": "h2s",
    "co2": "co2",
    "n2": "n2",
    "c7plus": "heavy",
}


@dataclass(frozen=True, eq=False)
class FittedRule:
    """What `fit` returns. Pass it, or the file that `save` writes, as `mixing`."""

    form: str
    j: dict[str, float]
    k: dict[str, float]
    ranges: dict[str, list[float]]
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FittedRule) and self._rule() == other._rule()

    def __hash__(self) -> int:
        return hash(self._rule())

    def __str__(self) -> str:
        if not self.statistics:
            return repr(self)
        return describe(self.form, {"j": self.j, "k": self.k}, self.statistics)

    def _rule(self) -> Rule:
        """The published rule's own kernel with other arguments, so nothing is recompiled."""
        coefficients = tuple(side[term] for side in (self.j, self.k) for term in TERMS[self.form])
        limits = tuple(Limit(RANGES[name], low, high) for name, (low, high) in self.ranges.items())
        return replace(RULES[self.form], coefficients=coefficients, limits=limits)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the rule as JSON."""
        record = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(self)}
        write_text(path, json.dumps(record, indent=2) + "\n")


def _numbers(values: Any, count: int) -> bool:
    values = list(values)
    return len(values) == count and all(
        type(v) in (int, float) and math.isfinite(v) for v in values
    )


def _checked(record: Any) -> FittedRule:
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError("it is not a zkernel rule")
    if record["format_version"] != FORMAT_VERSION:
        raise ValueError(f"its format version {record['format_version']!r} needs a newer zkernel")
    rule = FittedRule(
        record["form"], record["j"], record["k"], record["ranges"], record.get("statistics", {})
    )
    if rule.form not in TERMS:
        raise ValueError(f"its form {rule.form!r} is unknown")
    terms = TERMS[rule.form]
    if not all(
        set(side) == set(terms) and _numbers(side.values(), len(terms)) for side in (rule.j, rule.k)
    ):
        raise ValueError(f"j and k must each give a number for {', '.join(terms)}")
    if not set(RANGES) - {"c7plus"} <= set(rule.ranges) <= set(RANGES) or not all(
        _numbers(pair, 2) and pair[0] <= pair[1] for pair in rule.ranges.values()
    ):
        raise ValueError(f"ranges must give [lowest, highest] for {', '.join(RANGES)}")
    return rule


def load(path: str | os.PathLike[str]) -> FittedRule:
    try:
        return _checked(json.loads(Path(path).read_bytes()))
    except OSError as error:
        raise InputError(
            f"Cannot read the rule file {path}: {error.strerror}. Check the path."
        ) from None
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            f"The rule file {path} is damaged: {cause}. Make it again with `zkernel fit`."
        ) from None
