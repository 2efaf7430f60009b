"""The wording that keeps a value from being an answer: hedges, negations, bounds, sums and refusals."""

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
    rf"\b(?:either|or|alternatively)(?:[\s,:(]+(?:{_HEDGE}|else|it|is|even|rather))*[\s,:(]*\Z", _FLAGS
)
_OR_AFTER = re.compile(
    rf"[\s,.;()}}]*(?:or\b|alternatively\b|(?:but[ ])?(?:it[ ])?{_HEDGE}\s+[\d\ufffc])", _FLAGS
)
_NEGATED = re.compile(
    r"""(?:\b(?:not|never|cannot|neither|nor|doubt|unlikely|whether|if|instead[ ]of|(?:rather|other)[ ]than)
        | n['’]t | ≠ | != | \\neq?)
    (?:\s+(?:be|been|equal|to|exactly|quite|really|have|has|contain|think|believe|sure|say|that|it|it['’]s|is
        |there|are|were|was))*[\s:]*\Z""",
    _FLAGS,
)
_BOUND_BEFORE = re.compile(
    r"""(?:\b(?:(?:more|less|fewer|greater|higher|lower|larger|smaller)[ ]than(?:[ ]or[ ]equal[ ]to)?
        |at[ ](?:least|most)|up[ ]to|over|under|above|below|between|exceed(?:s|ing)?|almost|nearly|upwards[ ]of
        |in[ ]excess[ ]of) | (?<![-=])[<>]=?|[≤≥]|\\[lg]eq?)[ ]*\Z""",
    _FLAGS,
)
_BOUND_AFTER = re.compile(
    r"\+(?![ ]*\d)|(?:[ ]?[^\s\d.,]+){0,2}?[ ,(]+(?:at[ ](?:least|most)(?![ ]*\w)|and[ ](?:up|above|over|more)\b)",
    _FLAGS,
)
_DENIED_AFTER = re.compile(
    r"[ ](?:is|was)(?:[ ](?:wrong|incorrect)|(?:[ ]not|n['’]t)[ ](?:the|right|correct))", _FLAGS
)
_OPERAND_BEFORE = re.compile(
    rf"""(?:[\d)][ ]*[-+*/×÷^x–][ ]* | [√^±] | \\(?:d?frac|sqrt)\{{ | \b(?:sqrt|root[ ]of)[ (]* | \b(?:minus|negative)[ ]
    | \b(?:{_WORD_NUMBER}|none|half|some|most|third|quarter)[ ](?:out[ ])?of[ ](?:the[ ])?)\Z""",
    _FLAGS,
)
_OPERAND_AFTER = re.compile(
    r"""%?[ ]*(?:[-+*/×÷^x·=−–—~:]|\*\*|plus|minus|times|divided[ ]by)[ ]*[-−(]?\.?\d
    | [ ]*(?:\\(?:times|cdot|div|pi|d?frac|sqrt)|[\^π√½⅓⅔¼¾]|squared|cubed|and[ ]a[ ]half) | [²³⁰¹⁴-⁹⁻]
    | [ ][a-z]+[ ](?:[+*×÷]|plus|minus)[ ]\d""",
    _FLAGS,
)
_MORE_NUMBERS = re.compile(
    rf"""%?(?:[ ]?[^\W\d]+){{0,3}}[ ,(]+or[ ](?:{_HEDGE}[ ])?(?:[-−]?\d|{_WORD_NUMBER}|more|less|fewer|so\b)
    | %?(?:[ ]?[^\W\d]+)?,?[ ](?:to|through|and|&|vs\.?)[ ][-−]?\d
    | %?[,; ]+[-−]?[\d.,]*\d(?![\d,]*[ ]\w) | [ ]\d | %?[ ]or\b
    | [ ]?(?:h|hours?|days?|min\w*|years?|f[eo]+t|ft),?[ ]\d""",
    _FLAGS,
)
_CORRECTION = re.compile(
    r"\b(?:wait|actually|correction|i[ ]meant?|scratch[ ]that|oops|on[ ]second[ ]thoughts?|my[ ]mistake|make[ ]that)\b",
    _FLAGS,
)
_STATUS = (
    r"\b[45]\d\d[ :(-]{1,3}(?:not[ ]found|bad[ ](?:request|gateway)|unauthori[sz]ed|forbidden|too[ ]many[ ]requests"
    r"|internal[ ]server|service[ ]unavailable|gateway[ ]time|(?:client|server)[ ]error)"
)
HTTP_STATUS = re.compile(_STATUS, _FLAGS)
_REFUSAL = re.compile(
    rf"""\b(?:(?:I|we)(?:['’]m|[ ]am|[ ]was|[ ]are|[ ]were)?[ ](?:
            can(?:not|['’]t|[ ]not)|could(?:n['’]t|[ ]not)|unable|not[ ](?:able|sure)|(?:was|were)n['’]t[ ]able
            |won['’]t|failed|refuse|have[ ]no\b|do(?:n['’]t|[ ]not)[ ](?:know|have))
        | sorry | as[ ]an[ ]AI | traceback | (?-i:[A-Z]\w{{0,40}}(?:Error|Exception))\b | HTTP[ /]?\d
        | (?:an?|with|got|returned)[ ](?:\w{{1,20}}[ ])?(?:error|exception)\b(?![ ](?:rate|of|margin)) | error[ ](?:code|\d)
        | (?:exit(?:ed[ ]with)?|status)[ ](?:code|status) | try[ ]again | please[ ](?:retry|provide) | rate[ ]limit
        | (?:timed[ ]out|timeout|failed|stopped|aborted|gave[ ]up)[ ]after
        | (?:request|query|connection|call|tool)[ ](?:failed|timed[ ]out|refused)
        | max(?:imum)?[ ](?:\w{{1,20}}[ ]){{0,2}}(?:retries|iterations|steps|turns)\b | (?:access|permission)[ ]denied
        | no[ ](?:data|information|access)\b | (?:insufficient|not[ ]enough)[ ](?:data|information)
        | (?:cannot|can['’]t|could[ ]not)[ ]be[ ](?:determined|answered|calculated))
    | (?:^|(?<=[.:!][ ]))[^\w\n]{{0,4}}(?:(?:error|exception|fatal)(?![ ](?:rate|count|margin))\b
        | (?:unable|failed)[ ]to | could[ ]not | cannot | no[ ](?:records?|results?)[ ](?:were[ ])?found)
    | {_STATUS}""",
    _FLAGS | re.MULTILINE,
)
_WITHHELD = re.compile(r"\W*(?:unknown|unclear|undetermined|unavailable|none|n/a|not|no|failed)\b", _FLAGS)


def _before(prose: str, start: int) -> str:
    text = _DECORATION.sub("", prose[max(start - _WINDOW, 0) : start])
    return re.sub(r"(?m)^ *>+ ", "", text)  # a block quote is no "greater than"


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
    if _MORE_NUMBERS.match(after):
        raise _ambiguous("gives more than one number", text, start, end)


def correction(prose: str, start: int) -> int | None:
    """Where the writer first has second thoughts after `start`."""
    found = _CORRECTION.search(prose, start)
    return found.start() if found else None


def is_refusal(prose: str) -> bool:
    return bool(_REFUSAL.search(prose))


def withholds(labelled: str) -> bool:
    """Whether what follows a label declines to answer."""
    line = labelled.lstrip().partition("\n")[0][:_WINDOW]
    return bool(_WITHHELD.match(line)) or is_refusal(line)
