"""The command to paste after a refusal. It is made from the diagnostics, never from their words."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Iterable, Sequence

from zkernel.cli.examples import EXAMPLES
from zkernel.model import wording
from zkernel.model.diagnostics import RESUME, Diagnostic, Fix, Slip
from zkernel.model.options import flag_of

_BY_INPUT = tuple(map(flag_of, ("columns", "units", "constants")))
# The flags that `inspect` does not take, and how many values each has.
_FOR_RUNS = {
    "--keep": 1,
    "--into": 1,
    "--summary": 1,
    "--scheduler": 1,
    "--fail-on": 1,
    "--strict": 0,
    "--resume": 0,
}
_NO_HEADER = Fix("header", False)
_LACKING = ("no_column", "no_state", "no_gas", "needs_composition", "heating_needs_composition")


def _flags(words: Sequence[str]) -> list[list[str]]:
    """Each flag with the words that follow it."""
    found: list[list[str]] = []
    for word in words:
        if word.startswith("--") or not found:
            found.append([])
        found[-1].append(word)
    return found


def _subject(flag: Sequence[str]) -> tuple[str, str]:
    by_input = flag[0] in _BY_INPUT and flag[1:]
    return flag[0], flag[1].partition("=")[0] if by_input else ""


def _line(words: Iterable[str]) -> str:
    return "  zkernel " + " ".join(map(wording.quoted, words))


def _with(argv: Sequence[str], fixes: Iterable[Fix]) -> list[str]:
    """An offered flag takes the place of one that says something else of the same thing."""
    new = {_subject(flag): flag for fix in fixes for flag in wording.flags(fix)}
    kept = (flag[2:] if _subject(flag) in new and flag[1:] else flag for flag in _flags(argv))
    return [word for flag in (*kept, *new.values()) for word in flag]


def _inspecting(argv: Sequence[str], target: str) -> list[str]:
    words = [word for flag in _flags(argv[1:]) for word in flag[1 + _FOR_RUNS.get(flag[0], -1) :]]
    del words[len(words) - 1 - words[::-1].index(target)]
    return ["inspect", *words]


def _mended(argv: Sequence[str], slip: Slip) -> list[str]:
    """With the name that was meant in place of the one that was typed."""
    typed, mended = re.compile(rf"(?<![\w./-]){re.escape(slip.typed)}(?![\w./])"), list[str]()
    for word in argv:
        new = typed.sub(lambda _: slip.meant, word)
        if mended and new.startswith("-") and not word.startswith("-"):
            mended[-1] += f"={new}"  # a column's name must not become a flag
        else:
            mended.append(new)
    return mended


def _cures(argv: Sequence[str], diagnostics: Sequence[Diagnostic]) -> list[str]:
    """Lines that give the user's own command, as the diagnostics would mend it."""
    slip = next((one.slip for one in diagnostics if one.slip), None)
    if slip and _mended(argv, slip) != list(argv):
        return ["If so, run:", _line(_mended(argv, slip))]
    fixes = [one.fix for one in diagnostics if one.fix]
    if choices := next((one.choices for one in diagnostics if one.choices), ()):
        commands = (_line(_with(argv, [*fixes, choice])) for choice in choices)
        return ["Run the one that is right for your table:", *commands]
    if _with(argv, fixes) == list(argv):
        return []
    title = "To go on, run:" if fixes == [RESUME] else "Check the values that this adds, and run:"
    return [title, _line(_with(argv, fixes))]


def next_command(
    argv: Sequence[str], diagnostics: Sequence[Diagnostic], args: Namespace
) -> list[str]:
    """Lines that give a command that cures a refusal, or else one that shows more."""
    source, target = getattr(args, "source", None), getattr(args, "target", "")
    can_inspect = source not in (None, "-") and argv[0] in ("run", "flash")
    if can_inspect and any(one.fix == _NO_HEADER for one in diagnostics):
        return ["To see the columns, run:", _line(_inspecting(_with(argv, [_NO_HEADER]), target))]
    if cures := _cures(argv, diagnostics):
        return cures
    if can_inspect and any(one.columns or one.code in _LACKING for one in diagnostics):
        return ["To see how the table is read, run:", _line(_inspecting(argv, target))]
    if not source:
        command = [word for word in argv[:1] if word in EXAMPLES]
        return ["For the flags and some examples, run:", _line([*command, "--help"])]
    return []
