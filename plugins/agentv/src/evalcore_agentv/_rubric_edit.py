"""Adding rubrics to a suite's bytes, and proving that nothing else changed."""

import codecs
import io
import tempfile
from collections.abc import Mapping
from pathlib import Path

import attrs

from evalcore import InputError, Source
from evalcore_agentv._file import YamlFile
from evalcore_agentv._rubric_request import Rubrics
from evalcore_agentv._rubric_text import inserted

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # UTF-32's mark starts with UTF-16's


@attrs.frozen
class SuiteBytes:
    """`encoding` is the user's, for a file that is not UTF-8."""

    path: Path
    data: bytes
    encoding: str | None

    @classmethod
    def read(cls, path: Path, encoding: str | None) -> "SuiteBytes":
        return cls(path, path.read_bytes(), encoding)

    @property
    def text(self) -> str:
        """With its line endings, byte-order mark and stray bytes, so that it encodes to the same bytes."""
        return self.data.decode(self._codec()[0], "surrogateescape")

    def lines(self) -> list[str]:
        return [line.removesuffix("\n") for line in io.StringIO(self.text, newline=None)]

    def case_starts(self) -> list[int]:
        """Each case's index among `lines`."""
        file = self._parsed()
        cases = file.items(file.value, "evalcases")
        return [file.line(cases, index) - 1 for index in range(len(cases))]

    def with_rubrics(self, rubrics: Mapping[str, Rubrics]) -> "SuiteBytes":
        """For those of these case ids that are there and have none. Raises InputError."""
        file = self._parsed()
        entries = file.items(file.value, "evalcases") if isinstance(file.value, dict) else []
        additions = {}
        for index, entry in enumerate(entries):
            lacks_them = isinstance(entry, dict) and not entry.get("rubrics")
            if lacks_them and (added := rubrics.get(file.name(entry, "id") or "")):
                additions[index] = entry["rubrics"] = added
        codec, is_unicode = self._codec()
        try:
            text = inserted(self.text, additions, ascii_only=not is_unicode)
            edited = attrs.evolve(self, data=text.encode(codec, "surrogateescape"))
            same_bytes = self.text.encode(codec, "surrogateescape") == self.data
            if same_bytes and edited._parsed().value == file.value:
                return edited
        except (InputError, ValueError):
            pass
        raise InputError(
            "rubrics cannot be added without changing something else, so the file is left as it is. "
            "Write each case out under `evalcases`, not as an alias, and save the file as UTF-8.",
            self.path,
        )

    def _codec(self) -> tuple[str, bool]:
        """The codec, and whether any character may be written in it."""
        for codec in _WIDE:
            if self.data.startswith("\ufeff".encode(codec)):
                return codec, True
        if b"\0" in self.data[:2]:
            return "utf-16-le" if self.data[0] else "utf-16-be", True
        try:
            self.data.decode()
        except UnicodeDecodeError:
            return "utf-8" if self.data.startswith(codecs.BOM_UTF8) else self.encoding or "utf-8", False
        return "utf-8", self.encoding in (None, "utf-8") or not self.data.isascii()

    def _parsed(self) -> YamlFile:
        """Through a real file, so that it is read exactly as `eval` will read it."""
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, self.path.name)
            copy.write_bytes(self.data)
            try:
                file = YamlFile(Source(copy, encoding=self.encoding or "utf-8"))
                file.check()
            except InputError as error:
                first = error.problems[0]
                raise InputError(first.message, self.path, first.line) from None
        return file
