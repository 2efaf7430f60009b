"""A file as loaders see it: decoded and parsed once, however many of them look."""

import io
import json
import os
import re
from collections.abc import Collection, Iterator
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import attrs

from evalcore._errors import InputError, place, warn
from evalcore._json import TooDeep, deeper_than, parse_json
from evalcore._load.decoding import STRAY_BYTES, first_line_not_utf8, marked_encoding
from evalcore._load.json_text import explain, values_in

_SMALL = 1 << 20  # files up to this size are read in one go
_HEAD = 20
_LINE_SUFFIXES = (".jsonl", ".ndjson")
_PADDING = " \t\r\n\ufeff\x1a\x00"  # with the marks that joined or DOS files leave


@attrs.frozen(kw_only=True)
class Limits:
    """Bounds on what is read, so that one runaway file cannot take the machine."""

    record_mb: float = attrs.field(default=256, validator=attrs.validators.gt(0))
    depth: int = attrs.field(default=200, validator=[attrs.validators.ge(1), attrs.validators.le(900)])
    yaml_alias_nodes: int = attrs.field(default=1_000_000, validator=attrs.validators.ge(0))


_DEFAULT_LIMITS = Limits()


class Source:
    """One file, for loaders to recognise and read. Each method raises InputError if it is unreadable.

    A byte-order mark decides the encoding. Without one the file is UTF-8, or failing that in
    `encoding` (Windows-1252, with a warning, when none is given). `named` is true if the user
    named this very file, and false if it was found in a folder.
    """

    def __init__(
        self,
        path: Path,
        *,
        encoding: str | None = None,
        limits: Limits = _DEFAULT_LIMITS,
        named: bool = False,
    ) -> None:
        self.path, self.limits, self._fallback = path, limits, encoding
        self.named = named
        self._most = int(limits.record_mb * (1 << 20))

    def other(self, path: Path) -> "Source":
        """Another file, such as one that this one refers to, read with the same encoding and limits."""
        return Source(path, encoding=self._fallback, limits=self.limits)

    def text(self) -> str:
        """The whole file, with `\\n` for every line ending."""
        return self._text

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, streamed."""
        step = min(_SMALL, self._most // 4 + 1)  # fewer characters than this are within the limit
        with self._open() as stream:
            pieces = iter(partial(stream.readline, step), "")
            for number, line in enumerate(pieces, 1):
                yield number, line if len(line) < step else self._long_line(chain([line], pieces), number)

    @property
    def document(self) -> Any:
        """The file's value if it is a single JSON value, else None."""
        return self._layout[1] if self._layout[0] == "document" else None

    @cached_property
    def head(self) -> tuple[Any, ...]:
        """The first few sound `records`, to tell the format by. Empty if the file is not JSON."""
        if (document := self.document) is not None:
            return tuple(document[:_HEAD]) if isinstance(document, list) else (document,)
        first = islice(self.records(), _HEAD)
        return tuple(value for _, value in first if not isinstance(value, InputError))

    def records(self) -> Iterator[tuple[int, Any]]:
        """Each JSON value with its line: of JSON lines (streamed), a list's items, or the one object.

        A damaged record comes as an InputError in place of its value, and reading goes on.
        """
        layout, value = self._layout
        if layout == "lines":
            yield from self._line_records()
        elif layout == "values":
            yield from value
        elif layout == "damaged":
            yield value.line or 1, value
        elif isinstance(value, list):
            yield from values_in(self._text, self._text.index("[") + 1, len(value))
        elif layout == "document":
            yield 1, value

    def rows(self, columns: Collection[str]) -> Iterator[tuple[int, dict[str, str] | InputError]]:
        """Each row of a CSV or TSV table with its line, by column name; a damaged one as an InputError.

        The header is the early row that names most of `columns`, whatever their case or spacing.
        Without such a row there are no rows. Cells missing from a short row are blank for `columns`.
        """
        from evalcore._load.tables import read_rows

        return read_rows(self, columns)

    @cached_property
    def _start(self) -> tuple[bytes, bool]:
        """The file's first bytes, and whether they are all of it."""
        try:
            with open(self.path, "rb") as file:
                if file.seekable():
                    data = file.read(4096)
                    if len(data) < 4096 or os.fstat(file.fileno()).st_size > _SMALL:
                        return data, len(data) < 4096
                    return data + file.read(), True
                data = file.read(self._most + 1)  # a pipe can be read only once
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}.", self.path) from None
        if len(data) > self._most:
            raise self._too_large()
        return data, True

    def _bytes(self) -> IO[bytes]:
        data, whole = self._start
        return io.BytesIO(data) if whole else open(self.path, "rb")

    @cached_property
    def _encoding(self) -> str:
        data, whole = self._start
        if marked := marked_encoding(data):
            return marked
        if (whole and data.isascii()) or b"\0" in data[:1024]:  # plain, or binary: nothing to tell the user
            return "utf-8"
        with self._bytes() as file:
            line = first_line_not_utf8(iter(partial(file.read, _SMALL), b""))
        if line is not None and self._fallback is None:
            warn(
                f"{place(self.path, line)}: not UTF-8, so read as Windows-1252. If its letters look wrong, "
                "save it as UTF-8 or pass --encoding (such as cp1251 or shift_jis)."
            )
        return "utf-8" if line is None else self._fallback or "utf-8"

    def _open(self) -> IO[str]:
        return io.TextIOWrapper(self._bytes(), self._encoding, STRAY_BYTES)

    @cached_property
    def _text(self) -> str:
        data, whole = self._start
        if whole and b"\r" not in data and len(data) <= self._most:
            return data.decode(self._encoding, STRAY_BYTES).lstrip("\ufeff")
        if (len(data) if whole else self.path.stat().st_size) > self._most:
            raise self._too_large()
        with self._open() as stream:
            return stream.read().lstrip("\ufeff")

    @cached_property
    def _layout(self) -> tuple[str, Any]:
        """`document`, `lines`, `values` (several, each over many lines), `damaged` or `other`."""
        suffix = self.path.suffix.lower()
        claims_json = suffix == ".json" or suffix in _LINE_SUFFIXES
        data, whole = self._start
        if not claims_json and not re.search(rb"(?m)^[\s\0\xef\xbb\xbf\xfe\xff]{0,40}[{\[]", data[:4096]):
            return "other", None
        if (not whole or len(data) > self._most) and self._is_lines(suffix):
            return "lines", None
        text = self._text.rstrip(_PADDING)
        value = self._parse(text, 1)
        if not isinstance(value, InputError):
            return "document", value
        if self._is_lines(suffix):
            return "lines", None
        try:
            values = list(values_in(text, 0, None))
        except (ValueError, RecursionError):
            values = []
        if len(values) > 1 and all(
            isinstance(one, dict) and not deeper_than(one, self.limits.depth) for _, one in values
        ):
            return "values", values
        if suffix in _LINE_SUFFIXES and not re.match(r"\s*[{\[]\s*\n", text[:100]):
            return "lines", None
        return ("damaged", value) if claims_json else ("other", None)

    def _is_lines(self, suffix: str) -> bool:
        """Whether several lines open the file and an early one is a whole value, as in JSON lines."""
        first = list(islice((line for _, line in self.lines() if line.strip(_PADDING)), 5))
        if len(first) < 2 or first[0].strip(_PADDING) in ("[", "{"):
            return False
        early = first[:1] if suffix == ".json" else first
        candidates = (
            line.strip(_PADDING + ",") for line in early if line.lstrip(_PADDING).startswith(("{", "["))
        )
        return any(not isinstance(self._parse(line, 1), InputError) for line in candidates)

    def _line_records(self) -> Iterator[tuple[int, Any]]:
        for number, line in self.lines():
            line = line.strip(_PADDING).removesuffix(",")
            if line and not line.startswith(("#", "//", "```")):
                yield number, self._parse(line, number)

    def _parse(self, text: str, line: int) -> Any:
        depth = self.limits.depth
        try:
            value = parse_json(text)
            may_be_deep = len(text) > 2 * depth and text.count("{") + text.count("[") > depth
            if may_be_deep and deeper_than(value, depth):
                raise TooDeep
        except TooDeep:
            problem = f"nested deeper than the limit of {depth} levels. Raise it with --set limits.depth=N."
        except json.JSONDecodeError as error:
            problem, line = explain(error), line + error.lineno - 1
        except ValueError as error:
            problem = f"not valid JSON: {str(error).partition(';')[0]}."
        else:
            return value
        return InputError(problem, self.path, line)

    def _long_line(self, pieces: Iterator[str], number: int) -> str:
        """Gathered as bytes, since one emoji would make a text take four times the memory."""
        line = bytearray()
        for piece in pieces:
            line += piece.encode(errors="surrogatepass")
            if len(line) > self._most:
                line.clear()  # the error keeps this frame alive
                raise self._too_large(number)
            if piece.endswith("\n"):
                break
        return line.decode(errors="surrogatepass")

    def _too_large(self, line: int | None = None) -> InputError:
        limit = f"the limit of {self.limits.record_mb:g} MB for one record or document"
        return InputError(f"larger than {limit}. Raise it with --set limits.record_mb=N.", self.path, line)
