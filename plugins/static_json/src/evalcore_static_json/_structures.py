"""Choose the structure that a piece of prose gives as its answer."""

import re

from evalcore_static_json._doubts import check_value, correction
from evalcore_static_json._page import CITATIONS, Page, Rank, Structure
from evalcore_static_json._refusals import is_refusal
from evalcore_static_json._values import Reading, Shape, Unreadable

_LEAD = re.compile(r"[\s*_`:=$>\"']*+")
_ILLUSTRATES = re.compile(
    r"\b(?:example|e\.g\.|template|placeholder|hypothetical|would (?:be|look))", re.IGNORECASE
)
_FURTHER_MEMBER = re.compile(r',\s*+"[^"\n]*+":')
_ALTERNATIVE = re.compile(r"\s*/\s*\Z|[^.\n]*\bor\b", re.IGNORECASE)


def leading_structure(page: Page, start: int, end: int) -> Reading | None:
    """The structure that comes right after a label."""
    within = [found for found in page.structures if start <= found.start < end]
    if not within or not _LEAD.fullmatch(page.prose, start, within[0].start):
        return None
    first, later = within[0], [found for found in within[1:] if found.rank == Rank.PLAIN]
    if first.rank == Rank.CITATION and later and "\n" not in page.prose[first.end : later[0].start]:
        return None
    reading = _accept(page, first)
    if later:
        _check_neighbours(page, first, later[0])
        doubt = correction(page.prose, first.end)
        if doubt is not None and doubt < later[-1].start and _source(page, later[-1]) != reading[1]:
            raise Unreadable("ambiguous", "the labelled answer is taken back without a new label")
    return reading


def search_structure(page: Page, start: int, end: int, shape: Shape) -> Reading | None:
    """The last structure of the highest rank."""

    def rank(found: Structure) -> Rank:
        cited = shape == "object" and CITATIONS.fullmatch(page.text, found.start, found.end)
        return Rank.CITATION if cited else found.rank

    within = [found for found in page.structures if start <= found.start < end]
    if not within:
        return None
    chosen = max(reversed(within), key=rank)
    earlier = [found for found in within if found.start < chosen.start and rank(found) == rank(chosen)]
    if earlier:
        _check_neighbours(page, earlier[-1], chosen)
    introduction = page.prose[max(chosen.start - 300, 0) : chosen.start]
    if _ILLUSTRATES.search(introduction[-80:]) and is_refusal(introduction):
        raise Unreadable("no_answer", "the answer is a refusal, and its structure only an example")
    return _accept(page, chosen)


def _source(page: Page, structure: Structure) -> str:
    return page.text[structure.start : structure.end]


def _check_neighbours(page: Page, first: Structure, second: Structure) -> None:
    between = page.prose[first.end : second.start].strip()
    if len(between) < 60 and _ALTERNATIVE.match(between) and _source(page, first) != _source(page, second):
        raise Unreadable("ambiguous", "the answer offers two structures as alternatives")


def _accept(page: Page, structure: Structure) -> Reading:
    structure.check()
    if _FURTHER_MEMBER.match(page.text, structure.end):
        raise Unreadable("unparsable", "the structure in the answer is closed before its last key")
    check_value(page.prose, page.text, structure.start, structure.end)
    return structure.value, _source(page, structure)
