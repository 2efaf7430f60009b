"""Divide an answer into prose, structures, program code and reasoning, in one pass."""

import re
from enum import IntEnum
from typing import Any, NamedTuple

from evalcore_static_json._literal import BadLiteral, parse, whole_value
from evalcore_static_json._values import NOTHING, Unreadable

MASK = "\ufffc"
CITATIONS = re.compile(r"\[\d{1,3}(?:, ?\d{1,3})++\]")  # or a list: that depends on what is expected

_REASONING = "(?:think|thinking|reasoning)"
_EVENT = re.compile(
    rf"[\[{{(]|```++|~~~++|(?P<struck>~~[^~\n]{{1,200}}+~~)|<(?P<closing>/?){_REASONING}(?:\s[^<>\n]{{0,80}})?>",
    re.IGNORECASE,
)
_LANGUAGE = re.compile(r"[ \t]*+([A-Za-z][\w+#-]*+)[ \t\r]*+\n|json\w?\b")
_NOT_CODE = re.compile(r"json\w*|text|txt|plain\w*|output|console|markdown|md|math|latex|answer|xml", re.I)
_CODE_LINE = re.compile(
    r"^[ \t]*+(?:import \w|from \S++ import|def \w++\(|return\b|for \w++ in \S++:"
    r"|(?:const|let|var) \w++ =|[\w.]++\()",
    re.MULTILINE,
)
_LOOKS_LIKE_DATA = re.compile(
    r"""[\[{]\s*+(?:["'“‘\[{]|\Z|//|/\*|\.\.\.|(?:[-−]?[\d.]++|true|false|null|None)\s*+(?:,|\Z))
    | \{\s*+[\w-]++\s*+(?::|\Z) | \[\s*+\( | \(\s*+(?:"[^"\n]{0,80}"|'[^'\n]{0,80}')\s*+,""",
    re.VERBOSE,
)
_BRACKET = re.compile(
    rf"""(?P<open>[\[{{(]) | (?P<close>[\]}})]) | "(?:[^"\\\n]|\\.){{0,300}}+"
    | (?P<stop>```|</{_REASONING}>|</?answer>|(?:\n[*\#]*+[ ]?|\bfinal[ ])answer\**+:)""",
    re.VERBOSE | re.IGNORECASE,
)
_LATEX_BEFORE = re.compile(r"(?:\\[A-Za-z]*|[}^]|\w_|\d)\Z")
_ASSIGNMENT = re.compile(r"(?:^|\n)[ \t]*[A-Za-z_][\w.]* ?= ?\Z")
_CITATION = re.compile(r"\[(?:\d{1,3}| )\]")
_LONGEST_ASIDE = 1000
_MOST_BRACKETS = 50_000


class Rank(IntEnum):
    """A structure yields to any of a higher rank."""

    CITATION = 0
    ASIDE = 1
    PLAIN = 2


class Structure(NamedTuple):
    start: int
    end: int
    rank: Rank
    value: Any
    problem: str = ""  # why it has no value

    def check(self) -> None:
        if self.problem:
            raise Unreadable("unparsable", f"the structure in the answer cannot be read: {self.problem}")


class Page(NamedTuple):
    """`text` is the answer with its reasoning blanked. `prose` has the same positions, with code and
    fences blanked too, and with MASK over each structure."""

    text: str
    prose: str
    structures: list[Structure]


def scan(text: str, max_depth: int) -> Page:
    return _Scanner(text, max_depth).page()


class _Scanner:
    def __init__(self, text: str, max_depth: int) -> None:
        self.text, self.max_depth = text, max_depth
        self.structures: list[Structure] = []
        self.reasoning: list[tuple[int, int]] = []
        self.code: list[tuple[int, int]] = []
        self.in_fence = False
        self.aside_end = self.bracket_end = 0
        self.has_code = bool(_CODE_LINE.search(text))
        # A bracket that leads nowhere makes us read its text again. A budget keeps that linear.
        self.rereading = len(text) + 100_000

    def page(self) -> Page:
        position = brackets = 0
        while event := _EVENT.search(self.text, position):
            if event[0][0] == "<":
                position = self._reasoning(event)
            elif event["struck"]:  # withdrawn, so dropped as reasoning is
                self.reasoning.append(event.span())
                position = event.end()
            elif event[0][0] in "`~":
                position = self._fence(event)
            else:
                position = self._bracket(event.start())
                brackets += 1
            if self.rereading < 0 or brackets > _MOST_BRACKETS:
                raise Unreadable("unparsable", "the answer is a runaway of brackets or fences")
        text = _cover(self.text, self.reasoning, " ")
        prose = _cover(_cover(text, self.code, " "), [found[:2] for found in self.structures], MASK)
        return Page(text, prose, self.structures)

    def _reasoning(self, tag: re.Match[str]) -> int:
        if tag["closing"]:  # some chat templates put the opening tag in the prompt
            self.reasoning, self.structures, self.code = [(0, tag.end())], [], []
            self.in_fence = False
            return tag.end()
        name = tag[0][1:-1].split()[0]
        closing = re.compile(f"</{name}>", re.IGNORECASE).search(self.text, tag.end())
        end = closing.end() if closing else len(self.text)
        self.reasoning.append((tag.start(), end))
        return end

    def _fence(self, fence: re.Match[str]) -> int:
        start, end = fence.span()
        self.in_fence = not self.in_fence
        if self.in_fence:
            language = _LANGUAGE.match(self.text, end)
            closing = self.text.find(fence[0], end)
            closing = len(self.text) if closing < 0 else closing
            self.rereading -= 20
            end = language.end() if language else end
            if self._is_code(language[1] if language else None, self.text[end:closing].strip()):
                end = max(end, closing)
        self.code.append((start, end))
        return end

    def _is_code(self, language: str | None, inside: str) -> bool:
        if not language or _NOT_CODE.fullmatch(language):
            return bool(_CODE_LINE.search(inside))
        if _LOOKS_LIKE_DATA.match(inside) and not _CODE_LINE.search(inside):
            return False
        return whole_value(f"```\n{inside}", self.max_depth) is NOTHING

    def _bracket(self, start: int) -> int:
        """Record what the bracket at `start` opens, and return where to go on."""
        text = self.text
        opener, before = text[start], text[max(start - 40, 0) : start]
        if before.endswith("\\") or (opener == "{" and _LATEX_BEFORE.search(before)):
            return start + 1
        if citation := _CITATION.match(text, start):
            if text.startswith("(", citation.end()) or (self.has_code and before[-1:].isalnum()):
                self.code.append(citation.span())
            else:
                self.structures.append(self._citation(citation))
            return citation.end()
        if opener != "{" and before[-1:].isascii() and (before[-1:].isalnum() or before.endswith("]")):
            end = self._closing(start, _LONGEST_ASIDE) or start + 1
            self.code.append((start, end))  # a call, a subscript or a link's address
            return end
        try:
            value, end = parse(text, start, self.max_depth)
        except BadLiteral as problem:
            return self._not_a_literal(start, problem)
        assigned = bool(_ASSIGNMENT.search(before))
        if not isinstance(value, (dict, list)) or text[start:end] == "()":
            self.rereading -= end - start
            return start + 1
        if (assigned and self.has_code) or (opener == "[" and text.startswith("(http", end)):
            self.code.append((start, end))
        elif start < self.bracket_end:
            self.structures.append(Structure(start, end, Rank.ASIDE, NOTHING, "it is part of a broken one"))
        else:
            aside = assigned or opener == "(" or start < self.aside_end
            self.structures.append(Structure(start, end, Rank.ASIDE if aside else Rank.PLAIN, value))
        return end

    def _citation(self, found: re.Match[str]) -> Structure:
        try:
            return Structure(*found.span(), Rank.CITATION, parse(found[0], 0, self.max_depth)[0])
        except BadLiteral as problem:  # such as [07]
            return Structure(*found.span(), Rank.CITATION, NOTHING, str(problem))

    def _not_a_literal(self, start: int, problem: BadLiteral) -> int:
        self.rereading -= problem.reached - start
        opener = self.text[start]
        if _LOOKS_LIKE_DATA.match(self.text, start):
            # All of it is passed over, so that no complete part is taken for the whole.
            end = self._closing(start, len(self.text)) or len(self.text)
            rank = Rank.ASIDE if opener == "(" or start < self.aside_end else Rank.PLAIN
            self.structures.append(Structure(start, end, rank, NOTHING, str(problem)))
            return end
        end = self._closing(start, _LONGEST_ASIDE) or start
        if opener == "(":
            self.aside_end = max(self.aside_end, end)
        elif self.text[end - 1] in "]}":
            self.bracket_end = max(self.bracket_end, end)
        return start + 1

    def _closing(self, start: int, reach: int) -> int | None:
        """Where the bracket at `start` closes, or where the answer plainly moves on without closing it."""
        depth = 0
        for mark in _BRACKET.finditer(self.text, start, start + reach):
            depth += (mark.lastgroup == "open") - (mark.lastgroup == "close")
            if mark["stop"] or not depth:
                self.rereading -= (mark.end() - start) // 2
                return mark.start() if mark["stop"] else mark.end()
        self.rereading -= min(reach, len(self.text) - start) // 2
        return None


def _cover(text: str, spans: list[tuple[int, int]], filler: str) -> str:
    pieces, position = [], 0
    for start, end in spans:
        pieces += [text[position:start], filler * (end - start)]
        position = end
    return "".join(pieces) + text[position:]
