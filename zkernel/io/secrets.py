"""Keeping a URI's password out of messages and metadata, whatever characters it holds."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

# People do not escape their logins, so the host starts at the last @, unless that is in a query.
_LOGIN = re.compile(r"://(?![\w.-]*(?::\d+)?(?:/[\w.-]*)?\?\w+=)([^:]*)(?::(.*))?@", re.S)
_SURE_LOGIN = re.compile(r"://([^:]*):(.*?)@(?=[\w.\[\]:,%-]*(?:/[\w.%-]*)?(?:\?\w+=.*)?$)", re.S)
# A URI that has lost its scheme, or a slash, as it does in a Path.
_BROKEN_LOGIN = re.compile(
    r"^(?!.*://)(?:\w\w+:/)?([^:/]{2,}|\w(?!:[/\\])):(.+)@[\w.\[\]:-]+(?:/[\w.%-]*)?(?:\?.*)?$",
    re.S,
)
_PARAMETER = re.compile(
    r"(?:password|passwd|pwd|secret\w*|token|sig)\s*=(.*?)(?=&\w+=|$)", re.I | re.S
)


def _secrets(uri: str) -> set[str]:
    logins = (pattern.search(uri) for pattern in (_LOGIN, _SURE_LOGIN, _BROKEN_LOGIN))
    return {*(login[2] or "" for login in logins if login), *_PARAMETER.findall(uri)} - {""}


def escaped(uri: str) -> str:
    """`uri`, with its login escaped so that a driver reads it rightly and quotes none of it."""

    def escape(text: str) -> str:
        return quote(re.sub("%(?![0-9a-fA-F]{2})", "%25", text), "%", errors="surrogateescape")

    if login := _SURE_LOGIN.search(uri) or _LOGIN.search(uri):
        parts = (escape(part) for part in login.groups() if part is not None)
        uri = f"{uri[: login.start()]}://{':'.join(parts)}@{uri[login.end() :]}"
    return _PARAMETER.sub(lambda found: found[0].partition("=")[0] + "=" + escape(found[1]), uri)


def redact(text: str, uri: str | None = None) -> str:
    """`text` without the password of `uri`, which is `text` itself unless given."""
    uri = text if uri is None else uri
    whole = _secrets(uri) | _secrets(escaped(uri))
    whole |= {form for secret in whole for form in (unquote(secret), repr(secret)[1:-1])}
    # A driver that misreads a password quotes pieces of it as a host or a port.
    pieces = {piece for secret in whole for piece in re.findall(r"[^\W_]{3,}", secret)}
    for secret in sorted(whole | pieces, key=len, reverse=True):
        text = re.sub(rf"(?<![A-Za-z0-9]){re.escape(secret)}(?![A-Za-z0-9])", "***", text)
    return text
