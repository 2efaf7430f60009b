"""Tell refusals and error messages from answers."""

import re

from evalcore_static_json._values import clip

_SEARCHED_CHARACTERS = 20_000  # half at each end, which is where a long text says that it failed
_FLAGS = re.VERBOSE | re.IGNORECASE
_STATUS = (
    r"\b[45]\d\d[ :(-]{1,3}(?:not[ ]found|bad[ ](?:request|gateway)|unauthori[sz]ed|forbidden"
    r"|too[ ]many[ ]requests"
    r"|internal[ ]server|service[ ]unavailable|gateway[ ]time|(?:client|server)[ ]error)"
)
HTTP_STATUS = re.compile(_STATUS, _FLAGS)
_REFUSAL = re.compile(
    rf"""\b(?:(?:I|we)(?:['’]m|[ ]am|[ ]was|[ ]are|[ ]were)?[ ](?:
            can(?:not|['’]t|[ ]not)|could(?:n['’]t|[ ]not)|unable|not[ ](?:able|sure)
            |(?:was|were)n['’]t[ ]able
            |won['’]t|failed|refuse|have[ ]no\b|do(?:n['’]t|[ ]not)[ ](?:know|have))
        | sorry(?![ ](?:for|about)[ ](?:the|that|my)\b) | I[ ]apologi[sz]e(?![ ]for) | errno
        | I[ ](?:did(?:n['’]t|[ ]not)[ ](?:find|get)|need[ ](?:more|additional|access))
        | but[ ](?:can(?:not|['’]t)|could(?:n['’]t|[ ]not))[ ](?:find|determine|tell|answer)
        | (?:you|please)[ ](?:clarify|specify) | (?:iteration|recursion|token)[ ]limit
        | (?:data|information|answer)\b[^.\n]{{0,40}}[ ](?:un|not[ ])available | no[ ]record[ ]of
        | as[ ]an[ ]AI | traceback | (?-i:[A-Z]\w{{0,40}}(?:Error|Exception))\b | HTTP[ /]?\d
        | (?:an?|with|got|returned)[ ](?:\w{{1,20}}[ ])?(?:error|exception)\b(?![ ](?:rate|of|margin))
        | error[ ](?:code|\d)
        | (?:exit(?:ed[ ]with)?|status)[ ](?:code|status) | try[ ]again | please[ ](?:retry|provide)
        | rate[ ]limit
        | (?:timed[ ]out|timeout|failed|stopped|aborted|gave[ ]up)[ ]after
        | (?:request|query|connection|call|tool)[ ](?:failed|timed[ ]out|refused)
        | max(?:imum)?[ ](?:\w{{1,20}}[ ]){{0,2}}(?:retries|iterations|steps|turns)\b
        | (?:access|permission)[ ]denied
        | no[ ](?:data|information|access)\b | (?:insufficient|not[ ]enough)[ ](?:data|information)
        | (?:cannot|can['’]t|could[ ]not)[ ]be[ ](?:determined|answered|calculated))
    | (?:^|(?<=[.:!][ ]))[^\w\n]{{0,4}}(?:(?:error|exception|fatal)(?![ ](?:rate|count|margin))\b
        | timed[ ]out | (?:unable|failed)[ ]to | could[ ]not | cannot
        | no[ ](?:records?|results?)[ ](?:were[ ])?found)
    | {_STATUS}""",
    _FLAGS | re.MULTILINE,
)
_RECOVERED = re.compile(r"\b(?:I|we)[ ](?:retried|re-?ran|tried[ ]again|fell[ ]back)\b", _FLAGS)
_GIVES_UP = re.compile(
    r"""\b(?:can(?:not|['’]t)|could(?:n['’]t|[ ]not)|unable[ ]to|do(?:n['’]t|[ ]not))[ ]
    (?:(?:find|determine|give|provide|compute|calculate|know)[ ](?:the|an?)[ ](?:exact[ ])?
            (?:answer|count|total|number)
        | answer | know | tell)(?=[.!]|\s*+\Z)""",
    _FLAGS,
)
_WITHHELD = re.compile(r"\W*(?:unknown|unclear|undetermined|unavailable|none|n/a|not|no|failed)\b", _FLAGS)


def is_refusal(prose: str) -> bool:
    return bool(_REFUSAL.search(clip(prose, _SEARCHED_CHARACTERS)))


def withholds(labelled: str) -> bool:
    """Whether what follows a label declines to answer."""
    line = labelled.lstrip().partition("\n")[0][:100]
    return bool(_WITHHELD.match(line)) or is_refusal(line)


def refuses_before(prose: str) -> bool:
    """Whether the text up to a value is a refusal or an error that the writer did not get past."""
    return is_refusal(_RECOVERED.split(prose)[-1])


def gives_up(prose: str) -> bool:
    """Whether the text after a value says that there is no answer. A mere caveat does not."""
    return bool(_GIVES_UP.search(prose))
