"""Everything that decides a run, after flags and config have been merged."""

import codecs
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import attrs

from evalcore._load.source import Limits
from evalcore._records import Spec

_positive = attrs.validators.optional(attrs.validators.gt(0))


def _rate(_: object, field: "attrs.Attribute[Any]", value: Any) -> None:
    if isinstance(value, str):
        raise ValueError(f"{field.name!r} is a number from 0 to 1, such as 0.9, not {value!r}")
    if value is not None and not 0 <= value <= 1:
        hint = f": write {value / 100:g} for {value:g}%" if 1 < value <= 100 else ""
        raise ValueError(f"{field.name!r} is a rate from 0 to 1{hint}")


def _encoding(_: object, field: "attrs.Attribute[Any]", value: str | None) -> None:
    try:
        b"a".decode(codecs.lookup(value or "utf-8").name, "replace")
    except LookupError:
        raise ValueError(f"{field.name!r} must be one such as cp1252 or shift_jis, not {value!r}") from None


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Choices:
    """The settings that are both flags and top-level keys of the config."""

    cases: tuple[Any, ...] = ()
    runs: tuple[Any, ...] = ()
    scorers: tuple[Any, ...] = ()
    scorer_default: str | None = None
    reporters: tuple[Any, ...] = ()
    plugins: tuple[Any, ...] = ()
    filter: tuple[str, ...] = ()
    encoding: str | None = attrs.field(default=None, validator=_encoding)
    target: Any = None
    trials: int = attrs.field(default=1, validator=attrs.validators.gt(0))
    agent_timeout: float | None = attrs.field(default=None, validator=_positive)
    max_retries: int = attrs.field(default=2, validator=attrs.validators.ge(0))
    judge: Any = None
    cache: bool = True
    include_trace: bool = False
    dump_traces: bool = False
    out: Path | None = None
    fail_under: float | None = attrs.field(default=None, validator=_rate)
    max_errors: int = attrs.field(default=0, validator=attrs.validators.ge(0))
    missing: Literal["skip", "fail"] = attrs.field(
        default="skip", validator=attrs.validators.in_(("skip", "fail"))
    )
    workers: int | None = attrs.field(default=None, validator=_positive)
    jobs: int | None = attrs.field(default=None, validator=_positive)
    executor: str | None = None


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Settings(Choices):
    """`sections` holds the config's options by role and name; `overrides` the caller's, by name."""

    paths: tuple[Any, ...] = ()
    resume: bool = False
    checking: bool = False  # only validating: no judge, variable or script need exist
    folder: Path = Path()  # of the config file
    config_judge: str | None = None  # yields to a target's `judge_target`, which `judge` does not
    fields: Mapping[str, str] = attrs.field(factory=dict)
    limits: Limits = attrs.field(factory=Limits)
    sections: Mapping[tuple[str, str], Spec] = attrs.field(factory=dict)
    overrides: Mapping[str, Mapping[str, Any]] = attrs.field(factory=dict)
    processes: int = 1  # how many share the work, and so any rate limit

    def layers(self, role: str, names: Iterable[str]) -> tuple[list[Spec], list[Spec]]:
        """Options for a component with these names: the config's, and the caller's, which beat its own."""
        names = dict.fromkeys(names)
        config = [self.sections[role, name] for name in names if (role, name) in self.sections]
        return config, [Spec(name, self.overrides[name]) for name in names if name in self.overrides]
