"""Keeping keys out of everything that is stored or shown, even when an agent prints one."""

import os
import re
from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

from evalcore._json import to_json
from evalcore._records import Suite

T = TypeVar("T")

HIDDEN = "[hidden]"
_SHORTEST = 12  # a shorter value, such as "none", may well be part of an answer
_SECRET_NAME = re.compile(r"(?i)(^|[_-])(api_?key|key|token|secret|password|passwd|pass|pw|authorization)$")
_SECRET_OPTION = re.compile(r"(?i)(api_?key|(access|auth|api)_?token|secret|password|authorization)$")


class Secrets:
    """The values of variables named like keys, and of options that components keep out of their repr."""

    def __init__(self) -> None:
        self._values: dict[str, bytes] = {}
        self.add_variables(os.environ)

    def __bool__(self) -> bool:
        return bool(self._values)

    def add(self, value: Any) -> None:
        if isinstance(value, Mapping):
            self.add_variables(value)
        elif isinstance(value, str) and len(value := value.strip()) >= _SHORTEST and not value.isdigit():
            values = self._values | {value: to_json(value)[1:-1]}
            self._values = dict(sorted(values.items(), key=lambda item: -len(item[0])))

    def add_variables(self, variables: Mapping[Any, Any]) -> None:
        for name in variables:
            if _SECRET_NAME.search(str(name)):
                self.add(variables[name])

    def found_in(self, json: bytes) -> bool:
        return any(secret in json for secret in self._values.values())

    def hide_in_json(self, json: bytes) -> bytes:
        for secret in self._values.values():
            json = json.replace(secret, HIDDEN.encode())
        return json

    def hide(self, value: T) -> T:
        """Text, or any nesting of records and containers, with the secrets in it replaced."""
        return self._hide(value) if self._values else value

    def _hide(self, value: Any) -> Any:
        if isinstance(value, str):
            for secret in self._values:
                value = value.replace(secret, HIDDEN)
            return value
        if isinstance(value, Mapping):
            return {self._hide(key): self._hide(item) for key, item in value.items()}
        if type(value) in (list, tuple):
            return type(value)(map(self._hide, value))
        kind = type(value)
        if kind.__module__.startswith("evalcore.") and attrs.has(kind) and kind is not Suite:
            fields = attrs.fields(kind)
            return attrs.evolve(value, **{one.alias: self._hide(getattr(value, one.name)) for one in fields})
        return value


def without_secrets(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options as they may be stored: those named like keys are hidden, however short."""
    return {
        key: HIDDEN if isinstance(value, str) and _SECRET_OPTION.search(str(key)) else value
        for key, value in options.items()
    }
