"""Short text answers: where one ends, and what around it is only decoration."""

import re

_ABBREVIATIONS = "".join(rf"(?<!\b{word})" for word in ("St", "Dr", "Mr", "Ms", "Mrs", "Mt", "vs", "Inc"))
PHRASE_END = re.compile(
    rf"\n|(?:{_ABBREVIATIONS}(?<!\.\w)\.|!)(?=[*_\"”]{{0,3}} ++[^\s\da-z])"
    r"|,? because\b|, (?:since|as|which)\b"
)
_WRAPPERS = dict(zip("*_`\"'“‘«", "*_`\"'”’»", strict=True))
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|`)(?=\S)([^*`\n]{1,200})(?<=\S)\1(?![\w*])")
_CHOICE = re.compile(r"\(?([A-Za-z])\)")


def tidy(text: str) -> str:
    """Trim a text and take off its emphasis, its quotes and one final full stop."""
    text = _EMPHASIS.sub(r"\2", text.strip())
    stopped = False
    for _ in range(8):
        if len(text) > 2 and _WRAPPERS.get(text[0]) == text[-1] and text[-1] not in text[1:-1].strip("*_`"):
            text = text[1:-1].strip()
        elif not stopped and len(text) > 1 and text[-1] in ".。" and text[-2] != ".":
            text, stopped = text[:-1].rstrip(), True
        else:
            break
    choice = _CHOICE.fullmatch(text)
    return choice[1] if choice else text
