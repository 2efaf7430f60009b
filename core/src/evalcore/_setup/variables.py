"""`${{ NAME }}` in a target's options."""

import re
from collections.abc import Mapping
from typing import Any

import attrs

from evalcore._context import Context
from evalcore._errors import InputError
from evalcore._records import Spec
from evalcore._setup.options import Site, field_named

_REFERENCE = re.compile(r"\s*\$\{\{\s*(\w+)\s*\}\}\s*")


def with_variables(cls: type, layer: Spec, owner: str, context: Context) -> Spec:
    """An option whose variable is unset takes its default.

    Not so a secret, or one marked `needed`: its default could send a key to the wrong service.
    """
    options, problems = {}, []
    for key, value in layer.options.items():
        unset: list[str] = []
        filled = _fill(value, context.env, unset)
        field = field_named(cls, key)
        needed = field and (field.default is attrs.NOTHING or not field.repr or field.metadata.get("needed"))
        if unset and isinstance(value, str) and not needed:
            continue
        options[key] = filled
        if unset and not context.checking:
            fix = "Set it in the environment, or in a suite's .env file."
            problem = f"the variable {unset[0]} is not set. {fix}"
            problems.append(Site(owner, layer, context, {}, str(key)).problem(problem))
    if problems:
        raise InputError.of(problems)
    return attrs.evolve(layer, options=options)


def _fill(value: Any, env: Mapping[str, str], unset: list[str]) -> Any:
    if isinstance(value, Mapping):
        return {key: _fill(item, env, unset) for key, item in value.items()}
    if isinstance(value, list):
        return [_fill(item, env, unset) for item in value]
    reference = _REFERENCE.fullmatch(value) if isinstance(value, str) else None
    if reference is None:
        return value
    if not env.get(reference[1], "").strip():
        unset.append(reference[1])
        return value
    return env[reference[1]]
