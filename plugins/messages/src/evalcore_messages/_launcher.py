"""What the providers that launch an agent's program have in common."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore import Context


@attrs.frozen
class Launcher:
    """The surroundings of a target's program. `env` holds the variables that the target adds."""

    _context: Context
    _env: Mapping[str, str] = attrs.field(factory=dict, repr=False)

    def check(self, cwd: str | None = None) -> None:
        """Raises ValueError if the target's `env` or `cwd` cannot be used."""
        for name in self._env:
            if not name or "=" in name:
                raise ValueError(f"env has {name!r}, which cannot be a variable's name")
        if cwd and not cwd.startswith("${{"):  # a variable need not be set for `validate`
            self._context.require_folder(self.locate(cwd), "cwd")

    @property
    def environment(self) -> dict[str, str]:
        """All the variables that the program gets."""
        return {**self._context.env, **self._env}

    def locate(self, written: str) -> Path:
        """A path that the user wrote: where it exists, else where it was expected."""
        return self._context.find(written) or (self._context.folder / os.path.expanduser(written)).absolute()

    def program(self, written: str) -> str | None:
        """The absolute path of a program given by name or path, or None if there is none."""
        name = str(self.locate(written)) if "/" in written or "\\" in written else written
        found = shutil.which(name, path=self.environment.get("PATH"))
        return found and os.path.abspath(found)

    def hide(self, value: Any) -> Any:
        """A JSON value without the run's secrets, for a log that is kept."""
        if isinstance(value, dict):
            return {self._context.hide(key): self.hide(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.hide(item) for item in value]
        return self._context.hide(value) if isinstance(value, str) else value
