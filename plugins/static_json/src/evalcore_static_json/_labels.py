"""Labels such as `Final Answer:`, and the part of the text that each points at."""

import re
from collections import deque
from typing import Literal, NamedTuple

_EMPHASIS = r"[*_`]{0,3}+"
_COLON = rf"{_EMPHASIS}[ ]?[:：](?:[*_]{{1,3}}+(?=\s|\Z))?"
_STRONG = re.compile(
    rf"""(?P<tag><(?:final_)?answer>) | (?P<box>\\(?:boxed|fbox)[ ]?\{{)
    | (?<!\w)_{{0,3}}+(?:
        (?P<phrase>(?:(?:the|my|final)[ ]|^|(?<=\.[ ])){_EMPHASIS}
            (?:(?:final|correct|right)[ ])?answer{_EMPHASIS}[ ]is\b
            (?:{_COLON}|[*_]{{1,3}}+(?=\s))?)
        | (?:final[ _])?answer{_COLON} | final[ ]answer{_EMPHASIS}[ ][-–—=][ ])
    | ^[\#*_ ]{{0,10}}+(?:final[ ])?answer{_EMPHASIS}[ \r]{{0,4}}$""",
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)
_WEAK = re.compile(rf"(?<!\w)_{{0,3}}+(?:output|result|response){_COLON}", re.IGNORECASE)
_LAST_LINE = re.compile(rf"[ \t]*+(?:{_EMPHASIS}A{_COLON}|####(?!#| \d+\. ))", re.IGNORECASE)
_DISOWNED = re.compile(r"\b(?:wrong|incorrect|previous|earlier|example|sample|draft)[ *_]+\Z", re.IGNORECASE)
_CLOSING_TAG = re.compile(r"</(?:final_)?answer>", re.IGNORECASE)
_LATEX_TEXT = re.compile(r"\\(?:text\w{0,2}|math\w{2}|mbox)\{([^{}]*+)\}")
_LATEX_NOISE = re.compile(r"\\(?:left|right|!|(?=[$%{}_&]))|\^(?:\\circ|\{\\circ\})")
_LATEX_SPACE = re.compile(r"\\(?:[; ]|,(?!\d))")
_COMMENTS = re.compile(
    r"\s*+(?:(?:based|derived|taken|from|supported|correct|confirmed|consistent|accurate|below|above)\b"
    r"|(?:right|valid|the same) (?:for|because|in)\b)"
)
_MOST_LABELS = 5

# "firm" and the enclosing kinds always announce the answer. The others may be ordinary prose,
# and a "comment" ("the answer is based on...") nearly always is.
Kind = Literal["firm", "tag", "box", "phrase", "loose", "comment"]


class Label(NamedTuple):
    kind: Kind
    at: int  # where the label starts
    start: int  # where what it points at starts and ends
    end: int


def find_labels(prose: str) -> list[Label]:
    """The last few labels, in the order in which they are to be tried."""
    strong = [
        _strong_label(match)
        for match in deque(_STRONG.finditer(prose), _MOST_LABELS)
        if not _DISOWNED.search(prose[max(match.start() - 20, 0) : match.start()])
    ]
    if last := _LAST_LINE.match(prose, prose.rstrip().rfind("\n") + 1):
        strong.append(Label("loose" if "#" in last[0] else "firm", last.start(), last.end(), len(prose)))
    weak = [Label("loose", *match.span(), len(prose)) for match in deque(_WEAK.finditer(prose), _MOST_LABELS)]
    return sorted(strong, key=lambda label: (label.kind == "comment", -label.start)) + weak[::-1]


def _strong_label(match: re.Match[str]) -> Label:
    prose, (at, start) = match.string, match.span()
    if match["tag"]:
        closing = _CLOSING_TAG.search(prose, start)
        return Label("tag", at, start, closing.start() if closing else len(prose))
    if match["box"]:
        depth = 1
        for brace in re.compile("[{}]").finditer(prose, start):
            depth += 1 if brace[0] == "{" else -1
            if not depth:
                return Label("box", at, start, brace.start())
        return Label("box", at, start, start)  # cut off, so what it holds may be too
    if match["phrase"]:
        return Label("comment" if _COMMENTS.match(prose, start) else "phrase", at, start, len(prose))
    return Label("firm", at, start, len(prose))


def without_latex(text: str) -> str:
    text = _LATEX_SPACE.sub(" ", text)
    return _LATEX_NOISE.sub("", _LATEX_TEXT.sub(r"\1", text.replace("{,}", ","))).strip()
