"""Find the answer in a reply: the whole text, else what a label points at, else what its shape suggests."""

import re

from evalcore_static_json._doubts import check_number, check_value, correction
from evalcore_static_json._labels import Label, find_labels, without_latex
from evalcore_static_json._literal import unfence, whole_value
from evalcore_static_json._numbers import leading_number, search_number
from evalcore_static_json._page import Page, scan
from evalcore_static_json._read import strict_json
from evalcore_static_json._refusals import is_refusal, withholds
from evalcore_static_json._structures import leading_structure, search_structure
from evalcore_static_json._text import PHRASE_END, tidy
from evalcore_static_json._values import NOTHING, Reading, Shape, Unreadable, quote

_TEXT_SHAPES = ("phrase", "passage")
_MOST_LAYERS = 5  # of strings within strings
_BLOCK_QUOTE = re.compile(r"^> ?", re.MULTILINE)
_BOX_BEFORE = re.compile(r"\\boxed\{([^{}]*)\}[$ ]*(?:,|and)[$ ]*\Z")
# A fenced or bold answer that an explanation follows.
_SET_OFF = re.compile(r"```[^`]*+```|\*\*[^*\n]++\*\*(?= [-–—] )")
_QUOTED = re.compile(r"\"(?:[^\"\\\n]|\\.)*+\"(?=[*_`]*+(?:[.\n]|\Z))")


def find_answer(answer: str, shape: Shape, question: str, max_depth: int, layer: int = 0) -> Reading:
    text = answer.lstrip("\ufeff").strip()
    if shape in ("object", "list"):
        text = _BLOCK_QUOTE.sub("", text)
    value = _whole(text, max_depth)
    if value is NOTHING:
        page = scan(text, max_depth)
        if page.text != text:
            text = page.text.strip()
            value = _whole(text, max_depth)
    if type(value) is str and shape not in _TEXT_SHAPES and value != text and layer < _MOST_LAYERS:
        return find_answer(value, shape, question, max_depth, layer + 1)
    if value is not NOTHING:
        return value, unfence(text)
    if not text:
        raise Unreadable("no_answer", "the answer is only reasoning" if page.text else "the answer is empty")
    for label in find_labels(page.prose):
        if reading := _labelled(page, label, shape, question, max_depth):
            return reading
    if shape in _TEXT_SHAPES:
        return _as_text(text, max_depth)
    if reading := _search(page, 0, len(page.prose), shape, question):
        return reading
    raise _not_found(text, shape)


def _whole(text: str, max_depth: int) -> object:
    value = strict_json(unfence(text), max_depth)
    return whole_value(text, max_depth) if value is NOTHING else value


def _not_found(text: str, shape: Shape) -> Unreadable:
    if not text.strip() or withholds(text) or is_refusal(text[:2000]):
        return Unreadable("no_answer", f"no answer is given: {quote(text)}")
    return Unreadable(
        "no_answer" if shape == "number" else "unparsable", f"no {shape} found in {quote(text)}"
    )


def _search(page: Page, start: int, end: int, shape: Shape, question: str) -> Reading | None:
    if shape == "number":
        return search_number(page, start, end, question)
    return search_structure(page, start, end, shape)


def _labelled(page: Page, label: Label, shape: Shape, question: str, max_depth: int) -> Reading | None:
    """What a label points at, or None if it turns out to be ordinary prose."""
    kind, at, start, end = label
    if kind == "comment" and shape not in _TEXT_SHAPES:
        return None
    if kind == "tag":
        check_value(page.prose, page.text, at, end)
    elif kind == "box":
        page = _unbox(page, label, shape, max_depth)
        start, end = 0, len(page.text)
    if shape in _TEXT_SHAPES:
        reading = _labelled_text(page, label._replace(start=start, end=end), shape, max_depth)
    else:
        reading = _quoted_structure(page, start, end, max_depth) or leading_structure(page, start, end)
        if not reading and shape == "number":
            reading = leading_number(page, start, end, question)
    if reading:
        if kind not in ("box", "tag"):
            check_value(page.prose[:at], page.text, at, start)  # "I doubt the answer is 34"
        return reading
    if shape in _TEXT_SHAPES:
        return None
    if withholds(page.prose[start:end]) and not re.match(
        r"\W*not\W+[\d\ufffc]", page.prose[start : start + 20]
    ):
        raise _not_found(page.text[start:end], shape)
    reading = _search(page, start, end, shape, question)
    if reading or kind in ("phrase", "loose"):
        return reading
    raise _not_found(page.text[start:end], shape)


def _unbox(page: Page, box: Label, shape: Shape, max_depth: int) -> Page:
    check = check_number if shape == "number" else check_value
    check(page.prose, page.text, box.at, box.end + 1)
    inside = page.text[box.start : box.end]
    if shape == "number" and inside.endswith("!"):
        raise Unreadable("ambiguous", f"the answer is a factorial, not a number: {quote(inside)}")
    neighbour = _BOX_BEFORE.search(page.text[max(box.at - 100, 0) : box.at])
    if neighbour and neighbour[1] != inside:
        raise Unreadable("ambiguous", "the answer boxes several values side by side")
    return scan(without_latex(inside), max_depth)


def _quoted_structure(page: Page, start: int, end: int, max_depth: int) -> Reading | None:
    """A structure inside a JSON string that is all that follows a label."""
    written = page.text[start:end].strip()
    inside = strict_json(written, max_depth) if written.startswith('"') else None
    value = _whole(inside.strip(), max_depth) if type(inside) is str else None
    return (value, written) if isinstance(value, (dict, list)) else None


def _labelled_text(page: Page, label: Label, shape: Shape, max_depth: int) -> Reading | None:
    kind, _, start, end = label
    rest = page.text[start:end].lstrip()
    if not rest:
        raise Unreadable("no_answer", "nothing follows the answer's label")
    if shape == "phrase" and kind not in ("box", "tag"):
        start = end - len(rest)
        if marked := _QUOTED.match(page.text, start) or _SET_OFF.match(page.text, start):
            end = marked.end()
        elif not rest.startswith(("```", "~~~")) and (stop := PHRASE_END.search(page.text, start)):
            end = stop.start()
        check_value(page.prose, page.text, start, end)
        if correction(page.prose[end : end + 40], 0) is not None:
            raise Unreadable("ambiguous", "the labelled answer is taken back without a new label")
    # Emphasis may open before the label and close after the answer.
    text = page.text[start:end].strip()
    if text.count("**") == 1 and "**" in (text[:2], text.rstrip(".")[-2:]):
        text = text.replace("**", "")
    return _as_text(text, max_depth)


def _as_text(text: str, max_depth: int) -> Reading:
    for written in (text, text.removesuffix(".")):
        value = _whole(written, max_depth)
        if value is not NOTHING:
            return value, written
    text = tidy(unfence(text))
    return text, text
