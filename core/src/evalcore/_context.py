"""What a component may know about where and how it is used."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from evalcore._errors import InputError, warn
from evalcore._load.source import Limits, Source
from evalcore._secrets import Secrets

if TYPE_CHECKING:
    from evalcore._records import Run

_DEFAULT_TIMEOUT = 120.0
_LONGEST_PATH = 1024


@attrs.frozen(kw_only=True)
class Context:
    """Give a component a field of this type and it is filled in; it is not an option.

    `folder` holds the file that asked for the component. `env` is the environment, with a suite's
    variables under it. With `checking`, nothing will run: do not insist that programs or keys exist.
    `processes` is how many processes share the work, and so must share any rate limit. `limits`
    has the user's `record_mb`, `depth` and `yaml_alias_nodes`, and `include_trace` is that flag.
    """

    folder: Path = Path()
    roots: tuple[Path, ...] = ()
    env: Mapping[str, str] = attrs.field(factory=lambda: dict(os.environ), repr=False)
    checking: bool = False
    include_trace: bool = False
    processes: int = 1
    limits: Limits = attrs.field(factory=Limits)
    _secrets: Secrets = attrs.field(factory=Secrets, repr=False, eq=False)
    _agent_timeout: float | None = None
    _load_runs: "Callable[[Path], list[Run]] | None" = attrs.field(default=None, repr=False, eq=False)

    def find(self, path: str | Path) -> Path | None:
        """Where a path that the user wrote exists: below `folder`, else below one of `roots`."""
        written = os.path.expanduser(str(path).replace("\\", "/"))
        candidates = [root / written for root in (self.folder, *self.roots)]
        if written.startswith("/"):  # a suite may mean its project's root by this
            candidates += [root / written.lstrip("/") for root in self.roots]
        return next((Path(os.path.abspath(one)) for one in candidates if os.path.exists(one)), None)

    def text_or_file(self, written: str, option: str) -> str:
        """The text of the file that an option names, or else the option's own text.

        Raises ValueError if it is empty, or looks like a path and there is no such file.
        """
        text = written.strip()
        if text and len(text) <= _LONGEST_PATH and "\n" not in text and "{{" not in text:
            if (path := self.find(text)) is not None and path.is_file():
                try:
                    text = Source(path, limits=self.limits).text()
                except InputError as error:
                    raise ValueError(f"`{option}`: {error}") from error
            elif re.fullmatch(r"(?i)\S*[/\\.]\S*\w|.*\.(md|markdown|txt|prompt)", text):
                where = f"names the file {text}, which is not in {self.folder.absolute()}"
                raise ValueError(f"`{option}` {where}. Correct the path, or write the text itself here.")
        if not text.strip():
            raise ValueError(f"`{option}` is empty. Write it, or leave the option out.")
        return text

    def require_folder(self, folder: Path | None, option: str) -> None:
        """Raises ValueError if an option names no folder; with `checking`, that is only a warning."""
        if folder is not None and not folder.is_dir():
            problem = f"`{option}` is not a folder: {folder}. Create it, or correct the path."
            if not self.checking:
                raise ValueError(problem)
            warn(problem)

    def timeout(self, own: float | None = None) -> float:
        """The seconds allowed for one call: `--agent-timeout`, else the component's `own`, else 120."""
        return self._agent_timeout or own or _DEFAULT_TIMEOUT

    def hide(self, text: str) -> str:
        """Text without the run's secrets. Results are cleaned for you; files that you write are not."""
        return self._secrets.hide(text)

    def load_runs(self, path: Path) -> "list[Run]":
        """The runs in a file, read by whichever installed loader knows it. Empty if none does."""
        return self._load_runs(path) if self._load_runs else []
