"""
From a path or a stream to text.
"""

import json
import os
from typing import Protocol, runtime_checkable

from sage_ad.files.state_vectors import MARK, MOST_ENTRIES
from sage_ad.files.text import CodeFileError

LARGEST_FILE = 100 * 10**6


@runtime_checkable
class _Readable(Protocol):
    def read(self, size: int, /) -> str | bytes: ...


Source = str | os.PathLike[str] | _Readable


def content_of(source: Source) -> str | bytes:
    """Return the text of a file, or the bytes of a ``.npy`` file."""
    if isinstance(source, _Readable):
        return _content(source)
    with open(os.fspath(source), "rb") as stream:
        if not stream.peek(len(MARK)).startswith(MARK):
            _check_size(os.fstat(stream.fileno()).st_size)
        return _content(stream)


def _content(stream: _Readable) -> str | bytes:
    content = stream.read(LARGEST_FILE + 1)
    if isinstance(content, bytes) and content.startswith(MARK):
        rest = stream.read(16 * MOST_ENTRIES) if len(content) > LARGEST_FILE else b""
        return content + rest if isinstance(rest, bytes) else content
    _check_size(len(content))
    if isinstance(content, bytes):
        # What is no Unicode becomes U+FFFD. A title or comment may have that, and a row may not.
        content = content.decode(json.detect_encoding(content), errors="replace")
    if "\0" in content:
        raise CodeFileError("this is not a text file; save the code as plain text, CSV or .npy")
    return content.replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise CodeFileError(f"a code file must not be larger than {LARGEST_FILE // 10**6} MB")
