"""Telling agentv's three kinds of YAML file from each other, and from everyone else's."""

import re
from pathlib import Path
from typing import Any

from evalcore import Case, InputError, Source

_SUITE = r"""(?m)(?:^|[ \t{,"'])(?:evalcases|input_messages)["']? ?:|agentv-eval-v"""
_CONFIG = r"guideline_patterns|agentv-config-v"
_RESULTS = r"---\ntimestamp: .*\neval_id: "
_LAYOUT_ONLY = (
    "only this file's layout is checked, not its targets' options. "
    "To check those, run `evalcore validate` on a suite that uses them."
)


def load(source: Source, targets: Path | None = None) -> list[Case | InputError] | None:
    """A suite's cases, with its problems among them so that the core can add its own to the list.

    `targets` is read in place of the nearest targets.yaml.
    """
    text, named_targets = source.text(), source.path.stem == "targets"
    if re.match(_RESULTS, text):
        return []
    defines_targets = "targets" in text and "provider" in text
    if not (re.search(_SUITE, text) or re.search(_CONFIG, text) or defines_targets):
        return None
    from evalcore_agentv._file import YamlFile
    from evalcore_agentv._project import read_config, read_targets
    from evalcore_agentv._suite import read_suite

    try:
        file = YamlFile(source)
    except InputError:
        if named_targets or re.search(rf"{_SUITE}|{_CONFIG}|^targets:", text):
            raise
        return None
    top = file.value if isinstance(file.value, dict) else {}
    schema = str(top.get("$schema"))
    if "evalcases" in top or schema.startswith("agentv-eval") or _holds_cases(file.value):
        cases = read_suite(file, targets)
        if not cases:
            file.check()
        return [*cases, *file.problems]
    if "guideline_patterns" in top or schema.startswith("agentv-config"):
        read_config(file)
    elif named_targets or _lists(top.get("targets"), "provider"):
        if read_targets(file) and source.named and not file.problems:
            file.warn(_LAYOUT_ONLY, top, "targets")
    else:
        return None
    file.check()
    return []


def _holds_cases(value: Any) -> bool:
    """Whether this is a suite whose `evalcases` is mistyped or left out."""
    if isinstance(value, dict):
        return "input_messages" in value or any(_lists(one, "input_messages") for one in value.values())
    return _lists(value, "input_messages")


def _lists(value: Any, key: str) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) and key in item for item in value)
