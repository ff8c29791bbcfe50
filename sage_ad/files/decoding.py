"""
From a path or a stream to text.
"""

import codecs
import os
from typing import Protocol, runtime_checkable

from sage_ad.files.arrays import MARK, MOST_ENTRIES
from sage_ad.files.text import CodeFileError

LARGEST_FILE = 100 * 10**6
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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
    text = content if isinstance(content, str) else _decoded(content)
    if "\0" in text:
        raise CodeFileError("this is not a text file; save the code as plain text, CSV or .npy")
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise CodeFileError(f"a code file must not be larger than {LARGEST_FILE // 10**6} MB")


def _decoded(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8":
        # UTF-16 without a mark has a zero in every other byte.
        for zeros, name in ((content[1::2], "utf-16-le"), (content[::2], "utf-16-be")):
            if zeros.count(0) > 0.8 * len(zeros):
                encoding = name
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise CodeFileError(f"the file is broken {encoding}; save it again as UTF-8") from None
    # Legacy code pages agree on ASCII, and anything else can only be in a title or comment.
    return content.decode("cp1252", errors="replace")
