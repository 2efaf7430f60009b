"""Finding a template's placeholders, and how the shell has quoted the place where each stands."""

import re
from collections.abc import Iterator
from typing import Literal

import attrs

# `literal` is a here-document in which the shell expands nothing.
Quoting = Literal["bare", "single", "double", "literal"]

_PLACEHOLDER = r"(?<!\$)\{(?P<name>[A-Za-z_][A-Za-z0-9_]*)\}"
_SH_TOKEN = re.compile(
    rf"{_PLACEHOLDER}|\\[^{{]|\$\(\(|\)\)|\$\(|[()`'\"\n]|(?<![^\s;&|(])#"
    r"|<<<|<<-?[ \t]*(?P<quote>['\"\\]?)(?P<end>\w+)(?:(?P=quote))?"
)
_POWERSHELL_TOKEN = re.compile(rf"{_PLACEHOLDER}|`[^{{]|\$\(|[()'\"\n]|(?<![^\s;&|(])#")
_SECOND_SHELL = re.compile(
    r"(?:\b(?:ba|da|k|z)?sh(?:\s+-[\w-]+)*\s+-[a-z]*c|(?:^|[;&|(\n])\s*eval"
    r"|\b(?:pwsh|powershell)(?:\.exe)?(?:\s+-\w+)*\s+-c(?:ommand)?|\bcmd(?:\.exe)?\s+/c)\s+$",
    re.IGNORECASE,
)
_OPENERS: dict[Quoting, list[str]] = {"bare": [], "single": ["'"], "double": ['"'], "literal": []}


@attrs.frozen
class Slot:
    """A `{name}` from `start` to `end`. With `is_code`, a second shell would read what is put there."""

    name: str
    start: int
    end: int
    quoting: Quoting
    is_code: bool = False


def find_slots(template: str, *, powershell: bool, within: Quoting = "bare") -> Iterator[Slot]:
    """Every `{name}` outside comments, but not the shell's own `${name}`."""
    tokens = _POWERSHELL_TOKEN if powershell else _SH_TOKEN
    opened = [(mark, 0) for mark in _OPENERS[within]]
    documents: list[re.Match[str]] = []
    position = 0
    while token := tokens.search(template, position):
        inside, opened_at = opened[-1] if opened else ("", 0)
        quoting: Quoting = "single" if inside == "'" else "double" if inside == '"' else "bare"
        position = token.end()
        if token["name"]:
            before = template[: token.start() if quoting == "bare" else opened_at]
            yield Slot(token["name"], token.start(), position, quoting, bool(_SECOND_SHELL.search(before)))
        elif quoting != "bare":
            position = _step_in_quotes(token, opened)
        elif token[0] == "#":
            position += len(template[position:].partition("\n")[0])
        elif token[0].startswith("<<"):
            documents += [token] if token["end"] and inside != "$((" else []
        elif token[0] == "\n":
            while documents:
                slots, position = _here_document(template, position, documents.pop(0))
                yield from slots
        else:
            position = _step_outside_quotes(token, opened)


def _step_in_quotes(token: re.Match[str], opened: list[tuple[str, int]]) -> int:
    quote = opened[-1][0]
    if token[0] == quote:
        opened.pop()
    elif quote == '"' and token[0] in ("$(", "$((", "`"):
        opened.append((token[0], token.start()))
    elif quote == "'" or token[0].startswith("<<"):
        return token.start() + 1  # it means nothing here, and may hold the closing quote
    return token.end()


def _step_outside_quotes(token: re.Match[str], opened: list[tuple[str, int]]) -> int:
    inside = opened[-1][0] if opened else ""
    if (inside, token[0]) in (("`", "`"), ("$((", "))")):
        opened.pop()
    elif token[0] in (")", "))"):
        if inside in ("(", "$("):
            opened.pop()
        return token.start() + 1
    elif token[0] in ("'", '"', "`", "(", "$(", "$(("):
        opened.append((token[0], token.start()))
    return token.end()


def _here_document(template: str, start: int, opener: re.Match[str]) -> tuple[list[Slot], int]:
    closing = re.compile(rf"^\t*{opener['end']}$", re.MULTILINE).search(template, start)
    end = closing.end() if closing else len(template)
    quoting: Quoting = "literal" if opener["quote"] else "double"
    found = re.compile(_PLACEHOLDER).finditer(template, start, end)
    return [Slot(one["name"], one.start(), one.end(), quoting) for one in found], end
