"""Text as comparable words, and the word lists in `words/`, a file for each language."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, chain
from pathlib import Path

from zkernel.ingest.vocabulary.limits import ABBREVIATION_LETTERS, cached_by_text

# Cyrillic letters that look like Latin ones, so that СО2 is CO2 on either keyboard.
_LOOK_ALIKES = str.maketrans("аверкмностух", "abepkmhoctyx")
_SIGNS = (("%", " percent "), ("+", " plus "), ("γ", " gamma "))
_DEGREE = re.compile("[°º˚]")
_NORMAL = re.compile(r"\bн(?=[\s.-]+[^\W\d]|[сc]\d)")  # the н of н-С4 is an n, not an H
_PER = re.compile(r"(mole?|[\s·.*]k?g|моль)\s*(?:\^|\*\*)?[({]?[-−–]1\b")  # g mol-1 is g/mol
_HAN = "\u4e00-\u9fff"
_CHINESE = re.compile(f"[{_HAN}]")
_WORD = re.compile(rf"[{_HAN}]+|[^\W_{_HAN}]+")


def words(text: str) -> list[str]:
    """Lower-case words and numbers, with case, accents, subscripts and punctuation gone."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", _DEGREE.sub(" deg ", text)).casefold()
        text = "".join(ch for ch in text if not unicodedata.combining(ch))
        text = _NORMAL.sub("n", _PER.sub(r"\1", text)).translate(_LOOK_ALIKES)
    elif "-1" in text:
        text = _PER.sub(r"\1", text.lower())
    for sign, word in _SIGNS:
        text = text.replace(sign, word)
    return _WORD.findall(text.lower())


@cached_by_text
def squash(text: str) -> str:
    """The words of `text` with nothing between them, which is how spellings are compared."""
    return "".join(words(text))


def is_chinese(word: str) -> bool:
    return _CHINESE.match(word) is not None


def is_distinct(word: str) -> bool:
    """Whether `word` can be recognised where it is joined to another, as in German and Chinese."""
    return len(word) > ABBREVIATION_LETTERS or is_chinese(word)


def splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to cut `text` in two, in either order. One piece may be empty."""
    for cut in range(len(text)):
        yield text[cut:], text[:cut]
        yield text[:cut], text[cut:]


def any_of(spellings: Iterable[str]) -> re.Pattern[str]:
    """A pattern that finds the longest of `spellings` first."""
    return re.compile("|".join(sorted(spellings, key=len, reverse=True)))


class Spellings:
    """Tells quickly whether a squashed text is nothing but some of these, end to end."""

    def __init__(self, spellings: Iterable[str]) -> None:
        self._whole = set(spellings)
        self._beginnings = set(chain.from_iterable(map(accumulate, self._whole)))

    def _remainders(self, text: str) -> Iterator[str]:
        """`text`, and whatever can be left of it by taking spellings off its start."""
        waiting, seen = [text], set()
        while waiting:
            rest = waiting.pop()
            yield rest
            for cut in range(1, len(rest) + 1):
                if rest[:cut] not in self._beginnings:
                    break
                if rest[:cut] in self._whole and rest[cut:] not in seen:
                    seen.add(rest[cut:])
                    waiting.append(rest[cut:])

    def make_up(self, text: str) -> bool:
        return "" in self._remainders(text)

    def can_begin_with(self, text: str) -> bool:
        """Whether they make up some text that starts with this one."""
        return any(not rest or rest in self._beginnings for rest in self._remainders(text))


def _spellings_in(entry: str, fillers: set[str]) -> set[str]:
    """Each is also given without its fillers, as a header is: "Dióxido de carbono" has no "de"."""
    found = set()
    for tokens in filter(None, map(words, entry.split(";"))):
        kept = [word for word in tokens if word not in fillers] or tokens
        found |= {"".join(tokens), "".join(kept)}
    return found


class Lexicon:
    """Word lists, merged. Every spelling is squashed."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._lists: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        files = [tomllib.loads(path.read_text("utf-8")) for path in paths]
        fillers = {
            squash(word) for file in files for word in file["words"].get("fillers", "").split(";")
        }
        for file in files:
            self._add_alkanes(file["words"])
            for section, entries in file.items():
                for key, text in entries.items():
                    self._lists[section][key] |= _spellings_in(text, fillers)

    def _add_alkanes(self, entries: dict[str, str]) -> None:
        """Each alkane's names go under its formula."""
        plural, singular = (words(entries.get(key, "")) for key in ("plural", "singular"))
        for n, names in enumerate(entries.pop("alkanes", "").split(";"), 1):
            formula = f"c{n}h{2 * n + 2}"
            for name in filter(None, map(squash, names.split("/"))):
                self._lists["chemistry"][formula] |= {name + end for end in ("", *singular)}
                self._lists["chemistry"][formula + "s"] |= {name + end for end in plural}

    def section(self, name: str) -> dict[str, set[str]]:
        return self._lists[name]

    def meanings(self, section: str) -> dict[str, str]:
        """The key that each spelling in `section` stands under."""
        return {word: key for key, found in self._lists[section].items() for word in found}

    def __getitem__(self, key: str) -> set[str]:
        """A list from the section `words`."""
        return self._lists["words"][key]

    def union(self, *keys: str) -> set[str]:
        """Several lists from the section `words`, as one."""
        return set().union(*(self[key] for key in keys))


def lexicon(language: str = "*") -> Lexicon:
    """That of one language's file, or of them all."""
    return _loaded(language)


@cache
def _loaded(language: str) -> Lexicon:
    return Lexicon(sorted(Path(__file__).with_name("words").glob(f"{language}.toml")))
