"""Find the one number that a piece of prose gives as its answer."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from evalcore_static_json._doubts import check_number, correction, spelled_answer
from evalcore_static_json._leaves import as_number
from evalcore_static_json._page import CITATIONS, Page, Rank, Structure
from evalcore_static_json._read import lone_number
from evalcore_static_json._refusals import HTTP_STATUS, gives_up, is_refusal, refuses_before
from evalcore_static_json._values import NOTHING, Reading, Unreadable, quote

_MONTH = (
    r"(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?"
    r"|Oct(?:ober)?|(?:Nov|Dec)(?:ember)?)\b"
)
_SCALES = {"hundred": 2, "thousand": 3, "lakh": 5, "million": 6, "crore": 7, "billion": 9, "trillion": 12}
_NUMBER = re.compile(
    rf"""(?<![A-Za-z\d])(?:  # first the lookalikes: addresses, dates, times, versions, ids, ordinals
          https?://\S++ | \d{{4}}-\d\d-\d\d(?:T[\d:.]++Z?)? | \d\d?/\d\d?/\d{{2,4}} | \d\d?:\d\d(?::\d\d)?
        | {_MONTH}\.?[ ]\d\d?(?:st|nd|rd|th)?(?:,[ ]\d{{4}})?\b | \d\d?[ ]{_MONTH}(?:[ ]\d{{4}})?
        | \d++(?:\.\d++){{2,}}+ | \d++(?:st|nd|rd|th)\b | \[\^\d++\] | 【[^】]{{0,40}}】
        | (?!(?:USD|EUR|GBP)\d)[A-Za-z]++[-_\#]?\d[A-Za-z\d]*+(?:[-_.]\d++)*+
        | \d++[A-Za-df-z]++\d\w*+ | [a-z]{{1,2}}\^\{{?-?\d\}}?
    )
    | (?P<sign>(?<![\w)])[-−–])?(?P<currency>(?:\\?\$|[€£¥₹])[ ]?)?(?P<late_sign>(?<=[$€£¥₹])[-−])?
      (?P<digits>(?:\d++(?:(?:,|\{{,\}}|\\,|[\u202f\u2009_]|['’](?=\d{{3}}))\d++)*+(?:\.\d++)?|(?<![\w.])\.\d++)(?:[eE][-+−]?\d++)?)
      (?:[ ]?(?:[x×*]|\\times|\\cdot)[ ]?10\^(?P<power>[-−]?\d{{1,3}}+(?!\.?\d)|\{{[-−]?\d{{1,3}}\}})
        | [*_]{{0,2}}[ -]?(?P<scale>(?ai:{"|".join(_SCALES)}))s?\b
        | (?P<unclear>(?:[kKMB]|[ ]?(?:bn|mn|mil|dozen|[万亿億千]))(?![A-Za-z])|(?<=\d)m\b))?""",
    re.VERBOSE,
)
_SEPARATOR = re.compile(r"\{,\}|\\,|[\u202f\u2009_'’]")
_LEAD = re.compile(
    r"(?:[\s*_`\"'“:=≈~$>(+]|\\[(\[]|\\approx|(?:about|approximately|approx\.|roughly|around|exactly"
    r"|therefore,?|thus|clearly|indeed|actually|USD|EUR|GBP)(?![a-z]))*+",
    re.IGNORECASE,
)
_ONLY_DECORATION = re.compile(r"(?:[\s*_`$%.!#]|\\[()\[\]])*+")
_LIST_ITEM = re.compile(r"[.)][*_]{0,2} +\S")
_NAMES_A_PLACE = re.compile(r"(?:\b(?:step|line|page|attempt)|^#{1,6}) \Z", re.IGNORECASE | re.MULTILINE)
_WORD_BEFORE = re.compile(r"([^\W\d_]+)[ *_#$`-]*\Z")
_WORD_AFTER = re.compile(r"[ *_`%°-]*([^\W\d_]+)")
_SENTENCE_END = re.compile(r"[.!?]\s|\n")
_CLAIM = re.compile(r"\d[^.:=\n\ufffc]*\Z")
_INTRODUCES = re.compile(r"(?:\b(?:is|are|was|were|be|of|and|to|gives?|ha(?:s|ve|d))|[^\w\s%*]) *\Z", re.I)
_CLAUSE_END = re.compile(r" *(?:[.,;\r\n]|\Z)")
_MOST_MENTIONS = 2000  # to check the wording around one takes far longer than to find it


class Mention(NamedTuple):
    start: int
    end: int
    value: Any  # NOTHING if its size is unclear, as in "3k"


def _mentions(prose: str, start: int, end: int) -> Iterator[Mention]:
    for match in _NUMBER.finditer(prose, start, end):
        if match["digits"]:
            yield Mention(*match.span(), _value(match))


def _value(match: re.Match[str]) -> Any:
    if match["unclear"] and (match["unclear"] != "m" or match["currency"]):
        return NOTHING
    sign = "-" if match["sign"] or match["late_sign"] else ""
    written = sign + _SEPARATOR.sub(",", match["digits"])
    number = as_number(written)
    if number is None:
        return written  # "007" or "1,5": it equals no number
    if match["power"]:
        shift = int(match["power"].strip("{}").replace("−", "-"))
    elif match["scale"]:
        shift = _SCALES[match["scale"].lower()]
    else:
        return number
    negative, digits, exponent = Decimal(number).as_tuple()
    return Decimal((negative, digits, int(exponent) + shift))


def _phrases(prose: str, mention: Mention) -> set[tuple[str, Any, str]]:
    """The number with the word before it, and with the word after it."""
    phrases = set()
    if word := _WORD_BEFORE.search(prose[max(mention.start - 30, 0) : mention.start]):
        phrases.add((word[1].casefold().removesuffix("s"), mention.value, ""))
    if word := _WORD_AFTER.match(prose[mention.end : mention.end + 30]):
        phrases.add(("", mention.value, word[1].casefold().removesuffix("s")))
    return phrases


@lru_cache(maxsize=32)
def _question_phrases(question: str) -> frozenset[tuple[str, Any, str]]:
    mentions = islice(_mentions(question, 0, len(question)), _MOST_MENTIONS)
    return frozenset(phrase for mention in mentions for phrase in _phrases(question, mention))


def _candidates(page: Page, start: int, end: int, question: str) -> list[Mention]:
    """The numbers that may be the answer: not the question's own, nor the numbering of a list."""
    prose, asked = page.prose, _question_phrases(question)
    structures = [s for s in page.structures if start <= s.start < end and s.rank > Rank.CITATION]
    mentions = list(islice(_mentions(prose, start, end), _MOST_MENTIONS))
    if len(mentions) == _MOST_MENTIONS or len(structures) > _MOST_MENTIONS:
        raise Unreadable("ambiguous", "the answer holds thousands of numbers and labels none of them")
    found, item = [], 0
    for mention in mentions:
        before = prose[max(mention.start - 30, 0) : mention.start]
        starts_line = not before.rpartition("\n")[2].strip(" *#")
        if starts_line and mention.value in (1, item + 1) and _LIST_ITEM.match(prose, mention.end):
            item = mention.value
        elif not _NAMES_A_PLACE.search(before) and not (asked and asked & _phrases(prose, mention)):
            found.append(mention)
    for structure in structures:
        structure.check()
        if re.search(r"(?<!\w)\d", page.text[structure.start : structure.end]) and not _cites(
            page, structure
        ):
            found.append(Mention(structure.start, structure.end, lone_number(structure.value)))
    return sorted(found, key=lambda mention: mention.start)


def _cites(page: Page, structure: Structure) -> bool:
    """Whether a list names the sources of a number, as in "34 orders [1, 2]." but not "2 ids are [1, 2]."."""
    before = page.prose[max(structure.start - 60, 0) : structure.start]
    return bool(
        CITATIONS.fullmatch(page.text, structure.start, structure.end)
        and _CLAUSE_END.match(page.text, structure.end)
        and _CLAIM.search(before)
        and not _INTRODUCES.search(before)
        and structure.value == sorted(set(structure.value) - {0})
    )


def _alone(line: str) -> Mention | None:
    """The number of a line that holds nothing else."""
    found = next(_mentions(line, 0, len(line)), None)
    return found if found and _ONLY_DECORATION.fullmatch(line[: found.start] + line[found.end :]) else None


def _check_column(mention: Mention, neighbouring_line: str) -> None:
    if (other := _alone(neighbouring_line)) and other.value != mention.value:
        raise Unreadable("ambiguous", "the answer lists several numbers, one a line, and chooses none")


def _accept(page: Page, mention: Mention) -> Reading:
    source = page.text[mention.start : mention.end]
    if HTTP_STATUS.match(page.prose, mention.start):
        raise _refused()
    check_number(page.prose, page.text, mention.start, mention.end)
    if mention.value is NOTHING:
        raise Unreadable("ambiguous", f"the size of {quote(source)} is unclear")
    return mention.value, source


def _refused() -> Unreadable:
    return Unreadable("no_answer", "the answer is a refusal or an error message")


def leading_number(page: Page, start: int, end: int, question: str) -> Reading | None:
    """The number that comes right after a label."""
    prose = page.prose
    first, lead = next(_mentions(prose, start, end), None), _LEAD.match(prose, start, end)
    if not first or not lead or first.start > lead.end():
        return None
    if first.value == 1 and "\n" in lead[0] and _LIST_ITEM.match(prose, first.end):
        return None
    reading = _accept(page, first)
    rest_of_line, _, below = prose[first.end : end].partition("\n")
    if "\n" in lead[0] and _ONLY_DECORATION.fullmatch(rest_of_line):
        _check_column(first, below.lstrip().partition("\n")[0])
    doubt = correction(prose, first.end)
    if doubt is not None and not _stands(page, first, doubt, end, question):
        raise Unreadable("ambiguous", f"the answer {quote(reading[1])} is taken back without a new label")
    return reading


def _stands(page: Page, answer: Mention, doubt: int, end: int, question: str) -> bool:
    """Whether second thoughts bring no other number, or are a sum that comes to the same one."""
    later = _candidates(page, doubt, end, question)
    if later and later[-1].value == answer.value and page.prose.endswith(("=", "= "), 0, later[-1].start):
        return True
    return all(mention.value == answer.value for mention in later) and not spelled_answer(
        page.prose, doubt, end
    )


def search_number(page: Page, start: int, end: int, question: str) -> Reading | None:
    """A last line that is only a number, or else the only number."""
    prose = page.prose
    line = max(prose.rfind("\n", start, start + len(prose[start:end].rstrip())) + 1, start)
    last = next(_mentions(prose, line, end), None)
    if last and _ONLY_DECORATION.fullmatch(prose[line : last.start] + prose[last.end : end]):
        introduction = prose[start:line].rstrip().rpartition("\n")[2]
        if not introduction.endswith(".") and is_refusal(introduction):
            raise _refused()
        _check_column(last, introduction)
        return _accept(page, last)
    found = _candidates(page, start, end, question)
    # A caveat in a later sentence does not take the answer back.
    stop = _SENTENCE_END.search(prose, found[-1].end, end) if found else None
    if refuses_before(prose[start : stop.start() if stop else end]) or gives_up(prose[start:end]):
        raise _refused()
    if not found:
        return None
    if any(mention.value != found[0].value for mention in found[1:]):
        _accept(page, found[0])  # may have a more exact complaint
        listed = quote(", ".join(page.text[mention.start : mention.end] for mention in found[:5]))
        raise Unreadable("ambiguous", f"the answer holds several numbers and labels none of them: {listed}")
    if spelled_answer(prose, start, found[0].start + 1):
        raise Unreadable("ambiguous", "the answer holds one number in words and another in digits")
    return [_accept(page, mention) for mention in found][-1]
