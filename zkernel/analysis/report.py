"""An audit in words: for the terminal, and as one self-contained HTML file."""

from __future__ import annotations

import textwrap
from base64 import b64encode
from dataclasses import replace
from html import escape
from typing import Any

import pandas as pd

from zkernel.analysis import samples
from zkernel.analysis.audit import Audit, best_of
from zkernel.analysis.every_rule import SELECTABLE
from zkernel.analysis.suspects import TREND, WHOLE, Kind, far_from
from zkernel.table import inspection
from zkernel.version import __version__

_HEADINGS = {
    "mixing": "rule",
    "count": "rows",
    "no_value": "no value",
    "out_of_range": "out of range",
    "mean_error_pct": "average %",
    "mean_abs_error_pct": "mean abs %",
    "max_abs_error_pct": "max abs %",
    "p_psia": "p, psia",
    "t_degf": "T, degF",
    "measured": "measured z",
    "nearest_z": "nearest z",
    "error_pct": "error %",
}
_DIGITS = {"p_psia": 1, "t_degf": 1, "measured": 4, "nearest_z": 4}
_ERROR = "Error is calculated less measured z, in percent of measured."
_TRIALS = (
    "auto_gravity is auto from the gravity and impurities alone; no_impurities ignores CO2, H2S, "
    "N2 and water too."
)
_SHOWN = ("method", "correction")
_CLASSES = "Rich is 4 % C7+ or more; acid is 5 % H2S + CO2 or more."
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2530; max-width: 70rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem; margin-top: 2.2rem }
.verdict { background: #eaf3fa; border-left: 5px solid #0072b2; padding: .8rem 1rem;
  font-size: 1.1rem }
.charts { display: flex; flex-wrap: wrap; gap: 1rem 2% }
figure { margin: 0; flex: 1 1 max(49%, 20rem); break-inside: avoid } img { width: 100% }
figcaption b { display: block } figcaption, .small { color: #4d5966 }
.table { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #dde3e9; text-align: right;
  overflow-wrap: normal }
th:first-child, td:first-child, .reasons tr > :last-child { text-align: left }
pre { white-space: pre-wrap; font-size: 13px }
"""


def _cell(column: str, value: Any) -> str:
    if isinstance(value, str):
        return "".join(ch if ch.isprintable() else " " for ch in value[:60])
    if pd.isna(value):
        return "-"
    return f"{value:,.{_DIGITS.get(column, 2)}f}" if isinstance(value, float) else f"{value:,}"


def _worded(table: pd.DataFrame) -> list[list[str]]:
    """The heading, and then each row."""
    columns = [
        [_HEADINGS.get(n, n), *(_cell(n, v) for v in table[n].tolist())] for n in table.columns
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _flush_left(table: pd.DataFrame) -> list[bool]:
    return [i == 0 or name == "reason" for i, name in enumerate(table.columns)]


def _verdict(audit: Audit) -> list[str]:
    if audit.best is None:
        said = [f"None of the {audit.rows:,} rows has both a measured z and a calculated one."]
    else:
        best = audit.overall.loc[audit.best]
        start = f"The mixing rule {audit.best} fits best: its"
        said = [
            f"{f'By {audit.alone}, the' if audit.alone else start} mean absolute error is "
            f"{best['mean_abs_error_pct']:.2f} % on {best['count']:,} of the {audit.rows:,} rows."
        ]
    if audit.unmeasured:
        said.append(f"{audit.unmeasured:,} row(s) have no measured z above zero.")
    far = far_from(audit.alone)
    if audit.far_count:
        said.append(f"{audit.far_count:,} row(s) are {far}; check them for errors of entry.")
    elif audit.best:
        said.append(f"No row is {far}.")
    if audit.best and audit.by is not None:
        said += _about_samples(audit)
    if outside := sum(count for kind, count in audit.kinds.items() if kind.out_of_range):
        said.append(
            f"{outside:,} suspect(s) are out of range, where the fault may be the method's."
        )
    return said


def _about_samples(audit: Audit) -> list[str]:
    if audit.too_long:
        return [samples.too_long()]
    points, wholes = (
        audit.kinds[Kind(kind, False)] + audit.kinds[Kind(kind, True)] for kind in (TREND, WHOLE)
    )
    said = [
        f"{points:,} row(s) are off their sample's trend, and {wholes:,} sample(s) are off as a "
        "whole."
    ]
    if audit.unchecked:
        said.append(
            f"{audit.unchecked:,} row(s) had neither check: a sample needs {samples.MIN_POINTS} "
            "scored rows."
        )
    return said


def _by_group(table: pd.DataFrame, best: str | None) -> pd.DataFrame:
    """Each group's own best rule, beside the overall best, for the 40 largest groups."""
    sizes = (table["count"] + table["no_value"]).groupby(table["group"], sort=False).first()
    rows = []
    for group, size in sizes.nlargest(40).items():
        own = table[(table["group"] == group) & table["mixing"].isin(SELECTABLE)].set_index(
            "mixing"
        )
        winner, errors = best_of(own), own["mean_abs_error_pct"]
        rows.append(
            {"group": group, "count": size, "its best rule": winner or "-"}
            | {"mean_abs_error_pct": errors.get(winner), f"with {best}": errors.get(best)}
        )
    return pd.DataFrame(rows)


def _sections(audit: Audit, suspects: int) -> list[tuple[str, str, pd.DataFrame]]:
    """Title, explanation and table."""
    ranked = audit.overall.sort_values("mean_abs_error_pct").reset_index()
    first = ("All rows", _ERROR) if audit.alone else ("Every rule", f"{_ERROR} {_TRIALS}")
    sections = [(*first, ranked[[name for name in _HEADINGS if name in ranked]])]
    for title, column in (("Mean", "mean_abs_error_pct"), ("Maximum", "max_abs_error_pct")):
        wide = pd.DataFrame({"mixing": ranked["mixing"]})
        for group, own in audit.classes.groupby("group", sort=False):
            if group != "all" and (rows := own["count"].max()):
                heading = f"{str(group).replace('_', ' ')} ({rows:,})"
                wide[heading] = wide["mixing"].map(own.set_index("mixing")[column])
        sections.append((f"{title} absolute error by class of gas, %", _CLASSES, wide))
    if len(audit.groups):
        count = audit.groups["group"].nunique()
        more = f"The 40 largest of {count:,}; df.gas.audit gives them all." * (count > 40)
        sections.append((f"By {audit.by}", more, _by_group(audit.groups, audit.best)))
    if audit.suspect_count:
        shown = audit.suspect_table(suspects)
        said = (
            f"The worst {len(shown):,} of {audit.suspect_count:,}, with those out of range last. "
            "Data rows count from 1."
        )
        sections.append(("Suspects", said, shown))
    return sections if audit.best else []


def _how_read(audit: Audit, measured: str) -> str:
    if audit.plan is None:
        return ""
    seen = inspection.inspect(audit.plan)
    named = (measured.lower(), (audit.by or "").lower())
    return repr(
        replace(
            seen,
            inputs=seen.inputs | {"measured z": {"column": measured, "unit": ""}},
            methods={name: how for name, how in seen.methods.items() if name in _SHOWN},
            ignored=[name for name in seen.ignored if name.lower() not in named],
        )
    )


def as_text(audit: Audit, measured: str) -> str:
    lines = [_how_read(audit, measured)]
    for title, said, table in _sections(audit, suspects=20):
        rows = _worded(table)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        pads = [str.ljust if left else str.rjust for left in _flush_left(table)]
        lines += ["", title, *textwrap.wrap(said, 96)]
        for row in rows:
            cells = (pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True))
            lines.append("  ".join(["", *cells]).rstrip())
    return "\n".join([*lines, "", *_verdict(audit)])


def _html_table(table: pd.DataFrame) -> str:
    rows = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for i, row in enumerate(_worded(table))
        for tag in ["td" if i else "th"]
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="table{" reasons" * ("reason" in table)}"><table>{body}</table></div>'


def as_html(audit: Audit, source: str, measured: str) -> str:
    from zkernel.analysis import charts

    title = escape(f"z-factor audit of {source}")
    body = [f"<h1>{title}</h1>", f'<p class="verdict">{escape(" ".join(_verdict(audit)))}</p>']
    if audit.best:
        body.append('<div class="charts">')
        body += [
            f"<figure><figcaption><b>{chart.title}</b>{chart.caption}</figcaption>"
            f'<img alt="{chart.title}" src="data:image/png;base64,{b64encode(chart.png).decode()}">'
            "</figure>"
            for chart in charts.draw(audit, audit.best)
        ]
        sampled = len(audit.sample) < int(audit.overall["count"].max())
        note = (
            f"The charts show an even sample of {len(audit.sample):,} rows; the tables count all. "
        )
        body.append(
            f'</div><p class="small">{note * sampled}Points beyond an axis are on its edge.</p>'
        )
    for heading, said, table in _sections(audit, suspects=100):
        body += [
            f'<h2>{escape(heading)}</h2><p class="small">{escape(said)}</p>',
            _html_table(table),
        ]
    body += [
        "<h2>How the table was read</h2>",
        f"<pre>{escape(_how_read(audit, measured))}</pre>",
        f'<p class="small">Made by zkernel {__version__}.</p>',
    ]
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style>"
    )
    return "\n".join([head, *body, "</html>\n"])
