"""Eclipse's keyword files: each keyword starts a line, and a slash ends each record of its data."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from zkernel.io.decoding import marked_encoding

_TOKEN = re.compile(r"""--.*|/|(?:\d+\*)?(?:'[^']*'|"[^"]*")|(?:(?!--)[^\s/])+""")
_KEYWORD = re.compile(r"[A-Za-z][A-Za-z0-9_+-]*")
_END = "\x1a\r\n"  # DOS ends a file with Ctrl-Z
_SKIPS = ("SKIP", "SKIP300")
_REPEATED = re.compile(r"(\d{1,9})\*(.*)")


class Item(NamedTuple):
    """A value, or with `n*value` several that are alike."""

    text: str  # empty for a default, which is written `n*`
    times: int
    line: int


@dataclass
class Keyword:
    name: str  # in capitals
    line: int
    records: list[list[Item]] = field(default_factory=list)
    unended: list[Item] = field(default_factory=list)  # what no slash has followed

    def take(self, tokens: Iterable[str], line: int) -> None:
        for token in tokens:
            if token == "/":
                self.records.append(self.unended)
                self.unended = []
            else:
                self.unended.append(_item(token, line))


def text_of(path: Path) -> str:
    """Only comments hold more than ASCII, so their code page does not matter."""
    content = path.read_bytes()
    return content.decode(marked_encoding(content, None) or "utf-8", errors="replace").rstrip(_END)


def _tokens(line: str) -> Iterator[str]:
    """Whatever follows a slash is a comment too."""
    for token in _TOKEN.findall(line):
        if token.startswith("--"):
            return
        if token := token.rstrip(","):
            yield token
        if token == "/":
            return


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the tokens of each line that has any, but for those that are skipped."""
    is_skipping = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        tokens = list(_tokens(line))
        first = tokens[0].upper() if tokens else ""
        if first in (*_SKIPS, "SKIP100", "ENDSKIP"):
            is_skipping = first in _SKIPS
        elif tokens and not is_skipping:
            yield number, tokens


def _item(token: str, line: int) -> Item:
    repeated = _REPEATED.fullmatch(token)
    times, text = (int(repeated[1]), repeated[2]) if repeated else (1, token)
    return Item(text.strip("'\"").strip(), times, line)


def _starts_keyword(
    token: str, last: Keyword | None, with_data: Collection[str], known: Collection[str]
) -> bool:
    """Within a record, a bare word is a value, unless it is a keyword that is known."""
    if token.upper() in known:
        return True
    is_in_record = last and (last.unended or (last.name in with_data and not last.records))
    return not is_in_record and _KEYWORD.fullmatch(token) is not None


def keywords(text: str, with_data: Collection[str], known: Collection[str]) -> list[Keyword]:
    """Those before any END. The keywords `with_data` are some of the `known` ones."""
    found: list[Keyword] = []
    lines = _lines(text)
    for number, tokens in lines:
        last = found[-1] if found else None
        if _starts_keyword(tokens[0], last, with_data, known):
            last = Keyword(tokens.pop(0).upper(), number)
            if last.name == "END":
                break
            found.append(last)
            if last.name == "TITLE" and not tokens:  # its one line is free text
                next(lines, None)
        if last:
            last.take(tokens, number)
    return found
