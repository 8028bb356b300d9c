"""Where a query ends. A subquery may not have the semicolon that a statement may."""

from __future__ import annotations

import re
from typing import NamedTuple

_QUOTED = r"""'[^']*'|"[^"]*"|\w[\w$]*|\S"""  # a doubled quote reads as two texts, which is as good
_COMMENT = r"(?P<comment>--[^\n]*)|(?P<block>/\*)"


class Tokens(NamedTuple):
    """As much of a dialect as tells a comment from a text that looks like one."""

    pattern: re.Pattern[str]
    comments_nest: bool


SQLITE = Tokens(re.compile(rf"{_COMMENT}|`[^`]*`|\[[^\]]*\]|{_QUOTED}"), comments_nest=False)
POSTGRES = Tokens(
    re.compile(rf"{_COMMENT}|[eE]'(?:[^'\\]|\\.|'')*'|(?P<tag>\$\w*\$).*?(?P=tag)|{_QUOTED}", re.S),
    comments_nest=True,
)


def _end_of_comment(query: str, at: int, nests: bool) -> int:
    depth = 1
    for mark in re.compile(r"\*/|/\*" if nests else r"\*/").finditer(query, at):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(query)


def without_ending(query: str, tokens: Tokens) -> str:
    """`query` up to its last word, without the semicolons and comments after that."""
    at = end = 0
    while token := tokens.pattern.search(query, at):
        at = token.end()
        if token["block"]:
            at = _end_of_comment(query, at, tokens.comments_nest)
        elif not token["comment"] and token[0] != ";":
            end = at
    return query[:end]
