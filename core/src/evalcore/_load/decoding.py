"""Bytes to text: the one place where a file's encoding is decided."""

import codecs
from collections.abc import Iterable

STRAY_BYTES = "evalcore-windows-1252"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes give away: by a mark, or by UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:200]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def first_line_not_utf8(chunks: Iterable[bytes]) -> int | None:
    """A character cut off at the very end does not count: the file is torn, not in a code page."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    line = 1
    for chunk in chunks:
        try:
            decoder.decode(chunk)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        line += chunk.count(b"\n")
    return None


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Read only the bytes that are not UTF-8 as Windows-1252, so that a mixed file comes out right."""
    assert isinstance(error, UnicodeDecodeError)
    if error.encoding != "utf-8":
        return "\ufffd", error.end
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)
