"""What a component may know about where and how it is used."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from evalcore._load.source import Limits

if TYPE_CHECKING:
    from evalcore._records import Run

_DEFAULT_TIMEOUT = 120.0


@attrs.frozen(kw_only=True)
class Context:
    """Give a component a field of this type and it is filled in; it is not an option.

    `folder` holds the file that asked for the component. `env` is the environment, with a suite's
    variables under it. With `checking`, nothing will run: do not insist that programs or keys exist.
    `processes` is how many processes share the work, and so must share any rate limit. `limits`
    has the user's `record_mb`, `depth` and `yaml_alias_nodes`.
    """

    folder: Path = Path()
    roots: tuple[Path, ...] = ()
    env: Mapping[str, str] = attrs.field(factory=lambda: dict(os.environ), repr=False)
    checking: bool = False
    processes: int = 1
    limits: Limits = attrs.field(factory=Limits)
    _agent_timeout: float | None = None
    _load_runs: "Callable[[Path], list[Run]] | None" = attrs.field(default=None, repr=False, eq=False)

    def find(self, path: str | Path) -> Path | None:
        """Where a path that the user wrote exists: below `folder`, else below one of `roots`."""
        written = os.path.expanduser(str(path).replace("\\", "/"))
        candidates = [root / written for root in (self.folder, *self.roots)]
        if written.startswith("/"):  # a suite may mean its project's root by this
            candidates += [root / written.lstrip("/") for root in self.roots]
        return next((Path(os.path.abspath(one)) for one in candidates if os.path.exists(one)), None)

    def timeout(self, own: float | None = None) -> float:
        """The seconds allowed for one call: `--agent-timeout`, else the component's `own`, else 120."""
        return self._agent_timeout or own or _DEFAULT_TIMEOUT

    def load_runs(self, path: Path) -> "list[Run]":
        """The runs in a file, read by whichever installed loader knows it. Empty if none does."""
        return self._load_runs(path) if self._load_runs else []
