"""The parts of a zipped workbook, found and read as leniently as a spreadsheet does."""

from __future__ import annotations

import posixpath
import re
import zipfile
from html.parser import HTMLParser
from typing import IO, NamedTuple
from urllib.parse import unquote

from zkernel.errors import InputError
from zkernel.io.decoding import marked_encoding

MAX_UNPACKED = 2 << 30
LONG_TEXT = 512  # bytes. A shorter shared text takes little more room than its cell's markup.
_MAX_RATIO = 200  # real sheets pack about 10 to 1
_ALWAYS_ALLOWED = 1 << 26  # bytes, however small the file is
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")


class Element(NamedTuple):
    """An XML element. Its name and those of its attributes are in lower case, with no prefix."""

    name: str
    attributes: dict[str, str]


class _Elements(HTMLParser):
    """A strict XML parser would refuse the loose markup that some writers leave."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.found: list[Element] = []
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        self.found.append(Element(tag.rpartition(":")[2], attributes))


def _key(part: str) -> str:
    """Part names ignore case, and some writers put backslashes in them, or a slash before."""
    return posixpath.normpath("/" + unquote(part).replace("\\", "/")).lstrip("/").lower()


class Package:
    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name, self._archive = name, zipfile.ZipFile(file)
        items = self._archive.infolist()
        self._items = {_key(item.filename): item for item in items}
        packed = sum(item.compress_size for item in items)
        self._allowed = min(MAX_UNPACKED, max(_MAX_RATIO * packed, _ALWAYS_ALLOWED))
        self.check_size(sum(item.file_size for item in items))

    def check_size(self, unpacked: int) -> None:
        """Refuse to hold this many bytes. Text that is stored once counts wherever it is used."""
        if unpacked > self._allowed:
            raise InputError(
                f"{self.name} unpacks to {unpacked / 2**20:,.0f} MiB or more; the limit is "
                f"{MAX_UNPACKED >> 30} GiB, and {_MAX_RATIO} times its packed size. Save the sheet "
                "as CSV."
            )

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._items

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._items[_key(part)])

    def read(self, part: str) -> bytes:
        """Nothing, for a part that is not there."""
        return self._archive.read(self._items[_key(part)]) if part in self else b""

    def elements(self, part: str) -> list[Element]:
        """Those of a small XML part, in order."""
        data = self.read(part)
        declared = _DECLARED.match(data)
        is_narrow = declared and not declared[1].lower().startswith(b"utf")
        encoding = declared[1].decode() if declared and is_narrow else None
        text = data.decode(marked_encoding(data[:400], encoding) or "utf-8", "replace")
        return _Elements(text).found

    def related(self, part: str) -> dict[str, str]:
        """The parts that `part` refers to, by their ids and by their kinds."""
        folder, name = posixpath.split(part)
        found = {}
        for _, link in self.elements(f"{folder}/_rels/{name}.rels"):
            target = link.get("target", "").replace("\\", "/")
            # A target is relative to its folder, but some writers start it from the root.
            places = (posixpath.join("/", folder, target), target)
            if path := next(filter(self.__contains__, places), None):
                kind = link.get("type", "").rpartition("/")[2]
                found[link.get("id", "")] = found[kind] = _key(path)
        return found
