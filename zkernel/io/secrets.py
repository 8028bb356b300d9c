"""Keeping a URI's password out of messages and metadata."""

from __future__ import annotations

import re
from urllib.parse import unquote

_PASSWORDS = (
    re.compile(r"(://[^:/@\s]*:)(.*)(@)", re.S),
    re.compile(r"((?:password|passwd|pwd|secret\w*|token|sig)=)([^&]*)()", re.I),
)


def redact(text: str, uri: str | None = None) -> str:
    """`text` without the password of `uri`, which is `text` itself unless given."""
    uri = text if uri is None else uri
    secrets = {match[2] for pattern in _PASSWORDS for match in pattern.finditer(uri)}
    # A driver that misreads an unescaped password quotes pieces of it as a host or a port.
    pieces = {piece for secret in secrets for piece in re.split(r"[@/:?#&=\s]", secret)}
    for secret in sorted(
        filter(None, secrets | set(map(unquote, secrets)) | pieces), key=len, reverse=True
    ):
        text = re.sub(rf"(?<![A-Za-z0-9]){re.escape(secret)}(?![A-Za-z0-9])", "***", text)
    return text
