"""The command to paste after a refusal."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from argparse import Namespace
from collections.abc import Sequence

from zkernel.cli.examples import EXAMPLES

# How messages offer flags: in brackets, after the same option in Python.
_OFFER = re.compile(r"""(?<!option )\((--[a-z-]+(?: (?:'[^']*'|"[^"]*"|[^()'"])+)?)\)""")
_SLIP = re.compile(r"(?:'([^']+)'[^']*|arguments: ([\w-]+).*) Did you mean '([^']+)'")
_BY_INPUT = ("--column", "--unit", "--set")
_FOR_RUNS = {
    "--keep": 1,
    "--summary": 1,
    "--scheduler": 1,
    "--fail-on": 1,
    "--strict": 0,
    "--resume": 0,
}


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


def _split(text: str) -> list[str]:
    return shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)


def _line(words: Sequence[str]) -> str:
    return "  zkernel " + (subprocess.list2cmdline if os.name == "nt" else shlex.join)(words)


def _with(argv: Sequence[str], offered: Sequence[list[str]]) -> list[str]:
    """An offered flag takes the place of one that says something else of the same thing."""
    new = {_subject(flag): flag for flag in offered}
    kept = (flag[2:] if _subject(flag) in new and flag[1:] else flag for flag in _flags(argv))
    return [word for flag in (*kept, *new.values()) for word in flag]


def _inspecting(argv: Sequence[str], target: str) -> list[str]:
    words = [word for flag in _flags(argv[1:]) for word in flag[1 + _FOR_RUNS.get(flag[0], -1) :]]
    del words[len(words) - 1 - words[::-1].index(target)]
    return ["inspect", *words]


def _mended(argv: Sequence[str], message: str) -> list[str] | None:
    """With the slip put right, if `message` offers the name that was meant."""
    slip = _SLIP.search(message.partition("\n")[0])
    wrong = slip and re.compile(rf"(?<![\w./-]){re.escape(slip[1] or slip[2])}(?![\w./])")
    if not (slip and wrong and any(map(wrong.search, argv))):
        return None
    return [wrong.sub(lambda _: slip[3], word) for word in argv]


def next_command(argv: Sequence[str], message: str, args: Namespace) -> list[str]:
    """Lines that give the user's own command as `message` would mend it, or one that shows more."""
    source, target = getattr(args, "source", None), getattr(args, "target", None)
    offers = (_OFFER.search(line) for line in message.splitlines())
    offered = [flag for offer in offers if offer for flag in _flags(_split(offer[1]))]
    can_inspect = source not in (None, "-") and argv[0] in ("run", "flash")
    if mended := _mended(argv, message):
        return ["If so, run:", _line(mended)]
    if ["--no-header"] in offered and can_inspect and target:
        return ["To see the columns, run:", _line(_inspecting([*argv, "--no-header"], target))]
    if offered:
        return ["Check the values that this adds, and run:", _line(_with(argv, offered))]
    if "--decimal . or" in message:
        return ["Run one of:", *(_line(_with(argv, [["--decimal", mark]])) for mark in ".,")]
    if re.search("(with|use) --resume", message) and "--resume" not in argv:
        return ["To go on, run:", _line([*argv, "--resume"])]
    if can_inspect and target and re.search(r"option \(--|[Cc]olumns? ['\"]", message):
        return ["To see how the table is read, run:", _line(_inspecting(argv, target))]
    if not source:
        command = [word for word in argv[:1] if word in EXAMPLES]
        return ["For the flags and some examples, run:", _line([*command, "--help"])]
    return []
