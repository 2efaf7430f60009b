"""YAML 1.2 with line numbers, built from the events of PyYAML's parser.

PyYAML's own loaders follow YAML 1.1 (`no` is false, `12:30` is 750), let a repeated key win, and recurse
in C, where a deeply nested file ends the process.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import attrs
import yaml

from evalcore import InputError, Source

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # some platforms have no libyaml

_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
    **{sign + word: float(f"{sign}inf") for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")},
}
_NUMBER = re.compile(
    r"(?P<whole>[-+]?[0-9]+)|(?P<based>0o[0-7]+|0x[0-9a-fA-F]+)"
    r"|[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?"
)
_LONGEST_NUMBER = 1000  # Python refuses to print much longer integers
_CORE = "tag:yaml.org,2002:"
_TEXT_TAGS = ("!", f"{_CORE}str", f"{_CORE}timestamp", f"{_CORE}binary")
_OTHER_TAGS = tuple(_CORE + name for name in ("int", "float", "bool", "null", "map", "seq"))
_UNPRINTABLE = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]"
_ESCAPED_PAIR = r"(?i)\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})"


@attrs.define
class Document:
    """A file's plain value, and what is known of its mappings and lists by their `id`.

    `lines` has the line of each key or item. `spellings` has a value as it was typed, where it was
    not read as text. `problems` are those that did not stop the reading.
    """

    value: Any = None
    lines: dict[int, dict[Any, int]] = attrs.field(factory=dict)
    spellings: dict[tuple[int, Any], str] = attrs.field(factory=dict)
    problems: list[InputError] = attrs.field(factory=list)
    # Values that lost to a repeated key stay alive, or their ids could be given out again.
    dropped: list[Any] = attrs.field(factory=list)


def read_yaml(source: Source) -> Document:
    """Raises InputError if the file is not YAML, or is beyond `source.limits`."""
    text = source.text().rstrip("\x1a\x00")
    if "\\ud" in text.lower() and source.document is not None:
        text = re.sub(_ESCAPED_PAIR, _joined_pair, text)  # JSON's form of an emoji, which libyaml refuses
    try:
        return _Builder(source, _Parser(text).get_event).build()
    except yaml.MarkedYAMLError as error:
        raise _explain(error, text, source) from None
    except (yaml.YAMLError, UnicodeError):
        found = re.search(_UNPRINTABLE, text)
        what = f"the character {found[0]!a}" if found else "one of this file's characters"
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        raise InputError(f"YAML does not allow {what}. Remove it.", source.path, line) from None


def plain_value(text: str) -> Any:
    """What an unquoted scalar means in YAML 1.2's core schema."""
    if text in _WORDS:
        return _WORDS[text]
    number = text[0] in "0123456789+-." and len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(text)
    if not number:
        return text
    return int(text) if number["whole"] else int(text, 0) if number["based"] else float(text)


@attrs.define
class _Node:
    """A value with its size once aliases are expanded. While it is open, `key` awaits its value."""

    value: Any
    line: int
    anchor: str | None = None
    spelling: str | None = None
    nodes: int = 1
    characters: int = 0
    height: int = 0
    key: str | None = None
    key_line: int = 0


class _Builder:
    def __init__(self, source: Source, next_event: Callable[[], Any]) -> None:
        self._path, self._limits, self._next_event = source.path, source.limits, next_event
        self._document = Document()
        self._anchors: dict[str, _Node] = {}
        self._open: list[_Node] = []
        self._added_nodes = self._added_characters = 0

    def build(self) -> Document:
        while (event := self._next_event()) is not None:
            kind, line = type(event), event.start_mark.line + 1 if event.start_mark else 1
            if kind is yaml.ScalarEvent:
                text = event.value
                value = self._tagged(event, line) if event.tag else text if event.style else plain_value(text)
                self._add(value, text, line, 1, len(text))
                if event.anchor:
                    self._anchors[event.anchor] = _Node(value, line, spelling=text, characters=len(text))
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                self._begin({} if kind is yaml.MappingStartEvent else [], event, line)
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                node = self._open.pop()
                if node.anchor:
                    self._anchors[node.anchor] = node
                self._add_node(node, node.line)
            elif kind is yaml.AliasEvent:
                self._add_node(self._follow(event.anchor, line), line)
        return self._document

    def _begin(self, value: Any, event: Any, line: int) -> None:
        self._check_depth(1, line)
        if event.tag:
            self._check_tag(event.tag, line)
        if event.anchor:
            self._anchors.pop(event.anchor, None)
        self._document.lines[id(value)] = {}
        self._open.append(_Node(value, line, event.anchor, height=1))

    def _add_node(self, node: _Node, line: int) -> None:
        self._add(node.value, node.spelling, line, node.nodes, node.characters)
        if self._open and node.height >= self._open[-1].height:
            self._open[-1].height = node.height + 1

    def _add(self, value: Any, spelling: str | None, line: int, nodes: int, characters: int) -> None:
        document = self._document
        if not self._open:
            if value is not None and document.value is not None:
                problem = "a second YAML document starts here. Remove the `---`, or give it its own file."
                raise InputError(problem, self._path, line)
            document.value = document.value if value is None else value
            return
        parent = self._open[-1]
        parent.nodes += nodes
        parent.characters += characters
        holder = parent.value
        key: str | int
        if type(holder) is list:
            key = len(holder)
            holder.append(value)
        elif parent.key is None:
            if spelling is None:
                problem = "a key must be text. Put quotes around a value that starts with {{ or [."
                raise InputError(problem, self._path, line)
            parent.key, parent.key_line = spelling, line
            return
        else:
            key, line, parent.key = parent.key, parent.key_line, None
            if key in holder:
                first = document.lines[id(holder)][key]
                problem = f"the key {key!r} was already given on line {first}. Remove or rename one."
                document.problems.append(InputError(problem, self._path, line))
                document.dropped.append(value)
                return
            holder[key] = value
        document.lines[id(holder)][key] = line
        if spelling is not None and value is not spelling:
            document.spellings[id(holder), key] = spelling

    def _follow(self, anchor: str, line: int) -> _Node:
        node, limits = self._anchors.get(anchor), self._limits
        if node is None:
            problem = (
                f"*{anchor} refers to no finished &{anchor} above it. "
                "Define that first, or put quotes around text that starts with *."
            )
            raise InputError(problem, self._path, line)
        self._check_depth(node.height, line)
        self._added_nodes += node.nodes
        self._added_characters += node.characters
        if self._added_nodes > limits.yaml_alias_nodes:
            raise self._beyond(f"aliases add more than the limit of {limits.yaml_alias_nodes:,} nodes", line)
        if self._added_characters > limits.record_mb * (1 << 20):
            raise self._beyond(
                f"aliases add more than the limit of {limits.record_mb:g} MB", line, "record_mb"
            )
        return node

    def _check_depth(self, more: int, line: int) -> None:
        if len(self._open) + more > self._limits.depth:
            raise self._beyond(f"nested deeper than the limit of {self._limits.depth} levels", line, "depth")

    def _beyond(self, problem: str, line: int, limit: str = "yaml_alias_nodes") -> InputError:
        return InputError(f"{problem}. Raise it with --set limits.{limit}=N.", self._path, line)

    def _tagged(self, event: Any, line: int) -> Any:
        self._check_tag(event.tag, line)
        return event.value if event.tag in _TEXT_TAGS else plain_value(event.value)

    def _check_tag(self, tag: str, line: int) -> None:
        if tag not in _TEXT_TAGS and tag not in _OTHER_TAGS:
            problem = f"the tag {tag.replace(_CORE, '!!')} is not supported. Quote text that starts with !."
            raise InputError(problem, self._path, line)


def _joined_pair(found: re.Match[str]) -> str:
    if not found[1]:
        return found[0]
    return f"\\U{ord(bytes.fromhex(found[1] + found[2]).decode('utf-16-be')):08x}"


def _explain(error: yaml.MarkedYAMLError, text: str, source: Source) -> InputError:
    problem, context = error.problem or "", error.context or ""
    # Something left open is noticed far below where it can be mended.
    unclosed = "end of stream" in problem or "simple key" in context or "flow" in context
    mark = (error.context_mark if unclosed else None) or error.problem_mark
    lines = text.split("\n")
    number = min(mark.line if mark else 0, len(lines) - 1)
    written = lines[number]
    indent = written[: len(written) - len(written.lstrip())]
    if "nesting depth" in problem:  # libyaml has a bound of its own, which it can meet while looking ahead
        fix = f"Flatten it to the limit of {source.limits.depth} levels (limits.depth)."
    elif written.startswith("```"):
        fix = "Remove the Markdown fence around the YAML."
    elif "\t" in indent or "tab" in problem:
        fix = "Indent with spaces, not tabs."
    elif indent.strip(" ") or any(":\xa0" in one for one in lines[max(number - 1, 0) : number + 1]):
        fix = "Retype the no-break spaces on this line, or the one above, as plain ones."
    elif "escape" in problem or "hexdecimal" in problem:
        fix = "A backslash in double quotes starts an escape: use single quotes, or double it."
    elif "quoted scalar" in context:
        fix = "Close the quote that opens here."
    elif "flow" in context and "${{" in written:
        fix = 'Inside { } or [ ], write a variable in quotes: "${{ NAME }}".'
    elif "flow" in context:
        fix = "Check the commas and the closing bracket of what opens here."
    elif "mapping values" in problem:
        fix = "Put quotes around text that holds `: `, or line this key up with its neighbours."
    else:
        fix = "Check the indentation, and put quotes around text that starts with a symbol."
    return InputError(f"not valid YAML ({problem}). {fix}", source.path, number + 1)
