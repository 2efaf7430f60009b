"""Turning a command template into a script in which every value is only text.

Values are assigned to shell variables at the top of the script, and the command refers to those. A
shell never reads a variable's value as code, so no quoting in the template can make it run.
"""

import re
import sys
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from evalcore import warn
from evalcore.support import shell_quote
from evalcore_cli._quoting import Quoting, Slot, find_slots

_FROM_THE_CASE = ("PROMPT", "GUIDELINES", "EVAL_ID", "FILES")
_NUMBERS = ("ATTEMPT", "TRIAL")
_PLACEHOLDERS = (*_FROM_THE_CASE, *_NUMBERS, "OUTPUT_FILE", "PROMPT_FILE")
_FILE_PLACEHOLDERS = ("path", "basename")
_VARIABLE = re.compile(r"\$\{\{\s*(\w+)\s*\}\}")


def check_command(template: str) -> None:
    """Raises ValueError for a template that cannot work."""
    if not template.strip():
        raise ValueError("command_template is empty. Write it as: python agent.py {PROMPT} {OUTPUT_FILE}")
    if (variable := _VARIABLE.search(template)) and variable[0] != template.strip():
        raise ValueError(
            f"command_template has {variable[0]}, which works only as an option's whole value. "
            f'Use the shell\'s own "${variable[1]}" ($env:{variable[1]} on Windows).'
        )
    for slot in _slots(template):
        if slot.name in _PLACEHOLDERS:
            _check_place(slot)
        elif slot.name.isupper():
            fix = _suggest(slot.name, _PLACEHOLDERS)
            raise ValueError(f"command_template has the unknown placeholder {{{slot.name}}}. {fix}")
        elif slot.name.upper() in _PLACEHOLDERS:  # it may belong to a script in the template
            warn(
                f"command_template has {{{slot.name}}}, left as it is. Did you mean {{{slot.name.upper()}}}?"
            )


def check_files_format(files_format: str) -> None:
    for slot in _slots(files_format):
        if slot.name not in _FILE_PLACEHOLDERS:
            fix = _suggest(slot.name.lower(), _FILE_PLACEHOLDERS)
            raise ValueError(f"files_format has the unknown placeholder {{{slot.name}}}. {fix}")


def placeholders(template: str) -> set[str]:
    return {slot.name for slot in _slots(template)}


def render(template: str, values: Mapping[str, str], files: Sequence[Path], files_format: str) -> str:
    """The script for one call. `values` has every placeholder in use but FILES."""
    variables: dict[str, str] = {}

    def fill(text: str, known: Mapping[str, str], within: Quoting) -> str:
        pieces, position = [], 0
        for slot in _slots(text, within):
            if slot.name == "FILES":
                each = ({"path": str(file), "basename": file.name} for file in files)
                filled = " ".join(fill(files_format, names, slot.quoting) for names in each)
            elif slot.name not in known:
                continue
            elif slot.name in _NUMBERS:
                filled = known[slot.name]  # unquoted, so that the shell can do sums with it
            else:
                filled = _reference(known[slot.name], slot.quoting, variables)
            before = text[position : slot.start]
            if not _is_powershell() and slot.quoting != "single":
                before += "\\" * ((len(before) - len(before.rstrip("\\"))) % 2)  # or it would escape ours
            pieces += [before, filled]
            position = slot.end
        return "".join([*pieces, text[position:]])

    command = fill(template, values, "bare")
    sign = "$" if _is_powershell() else ""
    return "".join(f"{sign}{name}={shell_quote(value)}; " for value, name in variables.items()) + command


def _reference(value: str, quoting: Quoting, variables: dict[str, str]) -> str:
    if _is_powershell() and quoting == "single":  # it cannot join a variable to such a string
        return shell_quote(value)[1:-1]
    reference = "${" + variables.setdefault(value, f"_evalcore_{len(variables)}") + "}"
    if quoting == "double" or _is_powershell():
        return reference
    return f'"{reference}"' if quoting == "bare" else f"'\"{reference}\"'"


def _check_place(slot: Slot) -> None:
    if slot.quoting == "literal" and slot.name not in _NUMBERS:
        raise ValueError(
            f"command_template has {{{slot.name}}} in a quoted here-document, where nothing is filled in. "
            "Remove the quotes from the word after <<, or pass it as an argument."
        )
    if slot.is_code and slot.name in _FROM_THE_CASE:
        raise ValueError(
            f"command_template hands {{{slot.name}}} to a second shell, which would run it as code. "
            f"Pass it as an argument, as in: sh -c 'agent \"$1\"' sh {{{slot.name}}}"
        )


def _suggest(name: str, known: Sequence[str]) -> str:
    if near := get_close_matches(name, known, n=1):
        return f"Did you mean {{{near[0]}}}?"
    return f"Choose from {', '.join(f'{{{one}}}' for one in known)}; a shell variable is ${{{name}}}."


def _slots(template: str, within: Quoting = "bare") -> list[Slot]:
    return list(find_slots(template, powershell=_is_powershell(), within=within))


def _is_powershell() -> bool:
    return sys.platform == "win32"
