"""The wording that keeps a value from being an answer: hedges, negations, bounds and sums."""

import re

from evalcore_static_json._values import Unreadable, quote

_WINDOW = 100
_FLAGS = re.VERBOSE | re.IGNORECASE
_DECORATION = re.compile(r"[*_`]{2,}|(?<![\s\d])[*_]|[*_](?![\s\d])|[`$\"“”]|\\[()\[\],;!]|</?\w+>|\\boxed\{")
_WORD_NUMBER = (
    r"(?:zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty)\b"
)
_HEDGE = r"(?:maybe|perhaps|possibly|alternatively|(?:could|might|may)[ ](?:also[ ])?be)"

_OR_BEFORE = re.compile(
    rf"""\b(?:either|or|alternatively|(?:could|might|may)[ ]also[ ]be
        |(?:option|alternative|possibility)[ ][2-9B-D]:)
    (?:[\s,:(]+(?:{_HEDGE}|else|it|is|even))*[\s,:(]*\Z""",
    _FLAGS,
)
_OR_AFTER = re.compile(
    rf"""[\s,.;()}}]*+(?:(?:or|alternatively)\b(?!,?[ ](?:if[ ]you|(?:I|you)[ ]can|(?:would|do)[ ]you
        |let[ ]me|should[ ]I))
        | (?:(?:but|though|although)[ ])?(?:it[ ])?{_HEDGE}\s+[\d\ufffc])
    | [^.\n]{{0,60}}\b(?:(?:otherwise,?|(?:could|might)[ ]be)[ ][\d\ufffc]
        | \d++[ ](?:otherwise|if[ ]not|without(?![ ]\w)))""",
    _FLAGS,
)
_NEGATED = re.compile(
    r"""(?:\b(?:(?<!or[ ])not|anything[ ]but|false[ ]that|no[ ]evidence[ ](?:of|that)|thought(?!:)|you[ ]said
        |never|cannot|neither|nor|doubt|unlikely|whether|if|instead[ ]of|(?:rather|other)[ ]than)
        | n['’]t | ≠ | != | \\neq?)
    (?:\s+(?:be|been|equal|to|exactly|quite|really|have|has|contain|think|believe|sure|say|that|it|it['’]s|is
        |there|are|were|was|possibly))*[\s:]*\Z""",
    _FLAGS,
)
_BOUND_BEFORE = re.compile(
    r"""(?:\b(?:(?:more|less|fewer|greater|higher|lower|larger|smaller)[ ]than(?:[ ]or[ ]equal[ ]to)?
        |at[ ](?:least|most)|up[ ]to|over|under|above|below|between|exceed(?:s|ing)?|almost|nearly
        |upwards[ ]of
        |(?:in[ ]excess|shy|short|\Aa[ ](?:min|max)imum)[ ]of) | (?<![-=])[<>]=?|[≤≥]|\\[lg]eq?)[ ]*\Z""",
    _FLAGS,
)
_BOUND_AFTER = re.compile(
    r"""\+(?![ ]*\d)|(?:[ ]?[^\s\d.,]+){0,2}?[ ,(]+(?:at[ ](?:least|most)(?![ ]*\w)
        |and[ ](?:up|above|over|more)\b)
    | (?:[ ]?(?!(?:the|its|their|is|was|as)\b)[^\s\d.,(]++)?[ ,(]+
        (?:max(?:imum)?|minimum)(?![ :=-]*\w|\.[ ]?\d)  # a bare "min" is minutes
    """,
    _FLAGS,
)
_DENIED_AFTER = re.compile(
    r"""(?:[,.]?[ ](?:but[ ])?(?:that|which))?(?:[ ]is|[ ]was|['’]s)
        (?:[ ](?:wrong|incorrect)|(?:[ ]not|n['’]t)[ ](?:the|right|correct))""",
    _FLAGS,
)
_OPERAND_BEFORE = re.compile(
    rf"""(?:[\d)][ ]*[-+*/×÷^x–][ ]* | [√^±] | (?<!\S)[-−] | \b(?:twice|log|ln|sin|cos|tan)[ (]+
    | \\(?:d?frac|sqrt)\{{ | \b(?:sqrt|root[ ]of)[ (]* | \b(?:minus|negative)[ ]
    | \b(?:{_WORD_NUMBER}|none|half|some|most|third|quarter)[ ](?:out[ ])?of[ ](?:the[ ])?)\Z""",
    _FLAGS,
)
_OPERAND_AFTER = re.compile(
    rf"""%?[ ]*(?:[-+*/×÷^x·=−–—~:±]|\*\*|!=|\+/-|\\pm|plus|minus|times|divided[ ]by)[ ]*[-−(]?\.?\d
    | [ ](?:plus|minus|times)[ ]{_WORD_NUMBER}
    | [ ]*(?:\\(?:times|cdot|div|pi|d?frac|sqrt)|[\^π√½⅓⅔¼¾]|squared|cubed|(?:ten|hundred|thousand)ths
        |and[ ]a[ ]half) | [²³⁰¹⁴-⁹⁻]
    | [ ][a-z]+[ ](?:[+*×÷]|plus|minus)[ ]\d""",
    _FLAGS,
)
_MORE_NUMBERS = re.compile(
    rf"""(?:[ ]?%)?(?:[ ]?[^\W\d]+){{0,3}}[ ,(]+or[ ](?:{_HEDGE}[ ])?(?:[-−]?\d|{_WORD_NUMBER}|more|less
        |fewer|so\b)
    | %?(?:[ ]?[^\W\d]+)?,?[ ](?:to|through|and|&|vs\.?)[ ][-−]?\d
    | %?[,; ]+[-−]?[\d.,]*\d(?![.,]?\d|[ ]\w) | (?:[ ]|[ ]\|[ ]|\.\.++|…)\d | %?[ ]or\b
    | [ ]?(?:h|hours?|days?|min\w*|years?|f[eo]+t|ft),?[ ]\d""",
    _FLAGS,
)
_CORRECTION = re.compile(
    r"""\b(?:(?:is|it['’]s|but|well)[ ]actually|correction|i[ ](?:meant?|missed|miscounted|was[ ]wrong)
        |(?:scratch|make)[ ]that|oops|hmm+
        | on[ ]second[ ]thoughts?|my[ ]mistake|(?:it|that|answer)[ ]should[ ]be
        |that(?:['’]s|[ ]is)[ ](?:wrong|incorrect))\b
    | \b(?:no|but)[ ]wait\b | \b(?:edit|update):
    | (?<!\w[ ])\b(?:actually\b|wait\b(?![ ]times?\b)|(?:no|sorry)[,:—])
        | \bbut[ ]it(?:['’]s|[ ]is)[ ](?=\d)""",
    _FLAGS,
)
_SPELLED = re.compile(
    rf"""(?:\A|\bthere[ ](?:are|were)|\bwait,
        |\bit['’]s)[\s*]{{0,9}}+(?!one){_WORD_NUMBER}(?:-\w++)?+(?![ ]\(\d)""",
    _FLAGS,
)


def _before(prose: str, start: int) -> str:
    return _DECORATION.sub("", prose[max(start - _WINDOW, 0) : start])


def _after(prose: str, end: int) -> str:
    return _DECORATION.sub("", prose[end : end + _WINDOW])


def _ambiguous(why: str, text: str, start: int, end: int) -> Unreadable:
    left = text[max(start - 20, 0) : start].rpartition("\n")[2]
    right = text[end : end + 20].partition("\n")[0]
    return Unreadable("ambiguous", f"the answer {why}: {quote(left + text[start:end] + right)}")


def check_value(prose: str, text: str, start: int, end: int) -> None:
    """Refuse a value of any shape that is one of several alternatives, or is denied."""
    before, after = _before(prose, start), _after(prose, end)
    if _OR_BEFORE.search(before) or _OR_AFTER.match(after):
        raise _ambiguous("offers alternatives", text, start, end)
    if _NEGATED.search(before) or _DENIED_AFTER.match(after):
        raise _ambiguous("is negated or conditional", text, start, end)


def check_number(prose: str, text: str, start: int, end: int) -> None:
    """Refuse as well a number that is a bound, an operand or one of a series."""
    check_value(prose, text, start, end)
    before, after = _before(prose, start), _after(prose, end)
    if _BOUND_BEFORE.search(before) or _BOUND_AFTER.match(after):
        raise _ambiguous("is a bound, not a number", text, start, end)
    if (
        _OPERAND_BEFORE.search(before)
        or _OPERAND_AFTER.match(after)
        or re.match(r"\*\*?\d", prose[end : end + 3])
    ):
        raise _ambiguous("is part of a sum, a fraction or a range", text, start, end)
    if after.startswith("?"):
        raise _ambiguous("is a question", text, start, end)
    if _MORE_NUMBERS.match(after):
        raise _ambiguous("gives more than one number", text, start, end)


def correction(prose: str, start: int) -> int | None:
    """Where the writer first has second thoughts after `start`."""
    found = _CORRECTION.search(prose, start)
    return found.start() if found else None


def spelled_answer(prose: str, start: int, end: int) -> bool:
    """Whether a count is given in words, so that a number in digits is about something else."""
    return bool(_SPELLED.search(prose[start:end]))
