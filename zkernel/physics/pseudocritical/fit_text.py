"""A fit in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

_WORTHWHILE = 0.01  # percentage points: less does not show in the printed figures


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.5g}"


def _verdict(held_out: float, rivals: Mapping[str, float]) -> str:
    best = min(rivals, key=rivals.__getitem__)
    if held_out < rivals[best] - _WORTHWHILE:
        return (
            f"The fit is better than {best}, the best built-in rule, on gases that it has not seen."
        )
    return f"The fit is no better than {best} on gases that it has not seen. Use {best}."


def describe(form: str, sides: Mapping[str, Mapping[str, float]], found: Mapping[str, Any]) -> str:
    """`sides` holds the rule's j and k, and `found` its statistics."""
    lines = [f"Fitted {form} to {found['fitted_rows']:,} rows of {found['gases']:,} gases."]
    if left_out := found["rows"] - found["usable_rows"]:
        lines.append(f"Left out {left_out:,} row(s) with no measured z or no value under {form}.")
    if found["fitted_rows"] < found["usable_rows"]:
        lines.append(f"Those are an even sample of the {found['usable_rows']:,} usable rows.")
    for side, final in sides.items():
        regressed = found["regression"][side]
        lines += ["", f"{side.upper():22}{'regression':>12}{'std error':>12}{'refined':>12}"]
        for term, value in final.items():
            cells = (regressed["coefficients"][term], regressed["standard_errors"][term], value)
            is_kept = term in found["kept_published"]
            kept = "  published: the data cannot determine it" if is_kept else ""
            lines.append(f"  {term:20}{''.join(f'{_number(c):>12}' for c in cells)}{kept}")
        lines.append(
            f"  r^2 {_number(regressed['r_squared'])}, on {found['inferred_rows']:,} inferred "
            "points"
        )
    held_out, rivals = found["cross_validated_error_pct"], found["built_in_error_pct"]
    errors = {
        f"this fit, cross-validated by gas in {found['folds']} folds": held_out,
        "this fit, on its own rows": found["fitted_error_pct"],
    }
    for name, error in rivals.items():
        is_best = name == found["best_published"]
        errors[f"{name}, the best published rule" if is_best else name] = error
    lines += ["", "Mean absolute error in z:"]
    lines += [f"{error:8.2f} %  {name}" for name, error in errors.items()]
    return "\n".join([*lines, _verdict(held_out, rivals)])
