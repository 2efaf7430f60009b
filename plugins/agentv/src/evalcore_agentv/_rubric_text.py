"""Where in a suite's text a case's rubrics go, and how they are written there."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import yaml

from evalcore_agentv._rubric_request import Rubrics
from evalcore_agentv._yaml import plain_value

_Edit = tuple[int, int, str]  # what replaces the text between two positions
_BREAK = re.compile(r"\r\n|\r|\n")


@attrs.define
class _Node:
    """`last` is the node's last written token; a block collection itself has no end to see."""

    event: Any
    last: Any
    children: list["_Node"] = attrs.field(factory=list)

    @property
    def start(self) -> int:
        return int(self.event.start_mark.index)

    @property
    def end(self) -> int:
        return int(self.last.end_mark.index)

    def pair(self, name: str) -> "tuple[_Node, _Node] | None":
        pairs = zip(self.children[::2], self.children[1::2], strict=True)
        return next((pair for pair in pairs if getattr(pair[0].event, "value", None) == name), None)


def inserted(text: str, additions: Mapping[int, Rubrics], *, ascii_only: bool) -> str:
    """`text` with rubrics in the cases at these positions. Raises ValueError if one has no place."""
    if text.startswith("\ufeff"):
        return text[0] + inserted(text[1:], additions, ascii_only=ascii_only)
    body = text.rstrip("\x1a\x00")
    found = _outline(body).pair("evalcases")
    if found is None or len(found[1].children) <= max(additions, default=-1):
        raise ValueError("the cases are not written under `evalcases`")
    key, cases = found
    # Lists are indented as the list of cases is.
    indent = max(cases.event.end_mark.column - key.event.start_mark.column, 0)
    writer = _Writer(body, min(indent, 8), ascii_only)
    edits = [edit for index, one in additions.items() for edit in writer.edits(cases.children[index], one)]
    parts, position = [], 0
    for start, end, new in sorted(edits):
        parts += [text[position:start], new]
        position = end
    return "".join([*parts, text[position:]])


def _outline(text: str) -> _Node:
    # In ASCII, a parser's positions are the same whether it counts bytes or characters.
    masked = re.sub(r"(?<=\\u)[dD]", "0", re.sub(r"[^\x00-\x7f]", "_", text))
    open_nodes = [_Node(None, None)]
    try:
        for event in yaml.parse(masked, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.CollectionEndEvent):
                node = open_nodes.pop()
                node.last = event if node.event.flow_style else node.children[-1].last
            elif isinstance(event, yaml.NodeEvent):
                node = _Node(event, event)
                open_nodes[-1].children.append(node)
                if isinstance(event, yaml.CollectionStartEvent):
                    open_nodes.append(node)
    except yaml.YAMLError as error:
        raise ValueError(str(error)) from error
    return next(document for document in open_nodes[0].children if document.children)


@attrs.frozen
class _Writer:
    text: str
    indent: int
    ascii_only: bool

    def edits(self, case: _Node, rubrics: Rubrics) -> Iterator[_Edit]:
        if not case.children:
            raise ValueError("the case is an alias")
        empty = case.pair("rubrics")
        if case.event.flow_style:  # written as JSON, which the file may be
            listed = self._json(rubrics)
            if empty:
                yield empty[0].end, empty[1].end, f": {listed}"
            else:
                yield case.children[-1].end, case.children[-1].end, f', "rubrics": {listed}'
            return
        margin = " " * case.children[0].event.start_mark.column
        lines = [margin + " " * self.indent + line for rubric in rubrics for line in self._lines(rubric)]
        if empty:
            yield empty[0].end, empty[1].end, ":"
            yield self._below(empty[1].end, lines)
        else:
            yield self._at_end(case, [f"{margin}rubrics:", *lines])

    def _at_end(self, case: _Node, lines: list[str]) -> _Edit:
        if getattr(case.last, "style", None) not in ("|", ">"):
            return self._below(case.end, lines)
        # Blank lines after a block of text may be part of it, and so is a final line break or its lack.
        start = case.last.start_mark.index
        block = self.text[start : case.end]
        keeps_blanks = re.match(r"[^|>]*[|>]\d?\+", block)
        end = start + len(block.rstrip("\r\n"))
        if end < case.end:
            return self._below(self._end_of_line_above(case.end) if keeps_blanks else end, lines)
        return self._below(self._end_of_line_above(case.children[-2].start), lines)

    def _end_of_line_above(self, position: int) -> int:
        while position and self.text[position - 1] not in "\r\n":
            position -= 1
        return position - (2 if self.text.endswith("\r\n", 0, position) else 1)

    def _below(self, position: int, lines: list[str]) -> _Edit:
        """New lines after the one that holds `position`, ending as it does."""
        ending = _BREAK.search(self.text, position)
        end = ending.start() if ending else len(self.text)
        ending = ending or _BREAK.search(self.text)
        return end, end, "".join((ending[0] if ending else "\n") + line for line in lines)

    def _lines(self, rubric: Mapping[str, Any]) -> Iterator[str]:
        for number, (key, value) in enumerate(rubric.items()):
            yield f"{' ' if number else '-'} {key}: {value if self._is_plain(value) else self._json(value)}"

    def _is_plain(self, value: Any) -> bool:
        """Whether it reads the same without quotes, in YAML 1.1 too."""
        return (
            isinstance(value, str)
            and (value.isascii() or not self.ascii_only)
            and value[0].isalpha()
            and value.isprintable()
            and not re.search(r": |[: ]$| #|^(?i:y|n|yes|no|on|off)$", value)
            and plain_value(value) is value
        )

    def _json(self, value: Any) -> str:
        return re.sub(r"[^ -~]", self._character, json.dumps(value, ensure_ascii=False))

    def _character(self, found: re.Match[str]) -> str:
        if found[0].isprintable() and not self.ascii_only:
            return found[0]
        code = ord(found[0])
        return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
