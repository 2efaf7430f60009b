"""Parse JSON and Python literals, mixed freely. Nothing is evaluated, completed or guessed."""

import re
from decimal import Decimal
from typing import Any

from evalcore_static_json._leaves import as_number
from evalcore_static_json._values import NOTHING, Unordered, key_text, quote, too_deep

_SPACE = r"(?:\s++|(?://|\#)[^\n]*+|/\*(?s:.*?)(?:\*/|\Z))*+"
_SKIP_SPACE = re.compile(_SPACE)
_TOKEN = re.compile(
    _SPACE
    + r"""(?:
      (?P<open>[\[{(]) | (?P<close>[\]})]) | (?P<comma>,) | (?P<colon>:)
    | (?P<long>"{3}(?:[^"\\]|\\[\s\S]|"(?!""))*+"{3} | '{3}(?:[^'\\]|\\[\s\S]|'(?!''))*+'{3})
    | (?P<string>[ur]?(?:"(?:[^"\\\n]++|\\.)*+" | '(?:[^'\\\n]++|\\.)*+')
        | [“”„](?:[^“”\\\n]++|\\.)*+[“”] | [‘’](?:[^’\\\n]++|\\.|’(?=\w))*+’)
    | (?P<unclosed>["'“”„‘’][^\n]*+)
    | (?P<word>set\(\) | [-+−.\w$]++(?:[ ]++[^\W\d]\w*+){0,8}+)
    | (?P<other>.|\Z))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|U000[0-9a-fA-F]{5}|U0010[0-9a-fA-F]{4}|.)")
_ESCAPED = dict(zip("ntrbf\\/\"'“”’", "\n\t\r\b\f\\/\"'“”’", strict=True))
_PYTHON_NUMBER = re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:_\d{3})++(?:\.\d+)?|(?:0|[1-9]\d*+)\.)")
_WORDS = {"true": True, "false": False, "null": None, "none": None, "nan": "NaN"}
_WORDS |= {sign + word: sign + "Infinity" for sign in ("", "-") for word in ("inf", "infinity")}
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_FENCE = re.compile(r"(`{3,}+|~{3,}+)(?:[ \t]*+[A-Za-z][\w+#-]*+[ \t\r]*+\n(?!\s*+[`~]{3})|json\w?\b)?")


class BadLiteral(Exception):
    """The text is no literal. `reached` is how far it was read."""

    def __init__(self, reason: str, reached: int) -> None:
        super().__init__(reason)
        self.reached = reached


class _Container:
    """A structure that has been opened and not yet closed."""

    __slots__ = ("closer", "commas", "items", "key", "members")

    def __init__(self, opener: str) -> None:
        self.closer = _CLOSERS[opener]
        self.items: list[Any] = []
        self.members: dict[str, Any] = {}
        self.key: str | None = None
        self.commas = 0

    def takes_key(self) -> bool:
        return self.closer == "}" and self.key is None and not self.items

    def add(self, value: Any, position: int) -> None:
        if self.key is not None:
            earlier = self.members.setdefault(self.key, value)
            if earlier is not value and not _identical(earlier, value):
                raise BadLiteral(f"the key {quote(self.key)} is given twice with different values", position)
            self.key = None
        elif self.members or (self.closer == "}" and type(value) is dict):
            raise BadLiteral("a value has no key", position)
        else:
            self.items.append(value)

    def value(self) -> Any:
        if self.closer == "}":
            if not self.items:
                return self.members
            # Keyed by text, because many numbers can share one hash, which makes a dict quadratic.
            distinct = {id(i) if isinstance(i, list) else repr(i): i for i in self.items}
            return Unordered(distinct.values())
        return self.items[0] if self.closer == ")" and self.items and not self.commas else self.items


def parse(text: str, start: int, max_depth: int) -> tuple[Any, int]:
    """Read the value that starts at `start`. Return it and where it ends, or raise BadLiteral."""
    stack: list[_Container] = []
    token = _TOKEN.match(text, start)
    while token:
        kind, end = token.lastgroup, token.end()
        if kind == "open":
            if len(stack) == max_depth:
                raise too_deep(max_depth)
            stack.append(_Container(token["open"]))
            token = _TOKEN.match(text, end)
            continue
        following = _TOKEN.match(text, end)
        assert following
        if stack and token["close"] == stack[-1].closer and stack[-1].key is None:
            value = stack.pop().value()
        elif following["colon"] and stack and stack[-1].takes_key():
            stack[-1].key = token["word"] or key_text(_scalar(token))
            if token["word"] in ("True", "False", "None"):
                stack[-1].key = key_text(_scalar(token))
            token = _TOKEN.match(text, following.end())
            continue
        else:
            value = _scalar(token)
        if not stack:
            return value, end
        stack[-1].add(value, end)
        if following["comma"]:
            stack[-1].commas += 1
            token = _TOKEN.match(text, following.end())
        elif following["close"]:
            token = following
        else:
            raise _unexpected(following)
    raise AssertionError("every position holds a token")


def _unexpected(token: re.Match[str]) -> BadLiteral:
    found = token[token.lastgroup or 0]
    if not found or token["unclosed"] or found == "`":
        return BadLiteral("it is cut off", token.end())
    return BadLiteral(f"unexpected {quote(found)}", token.end())


def _scalar(token: re.Match[str]) -> Any:
    if word := token["word"]:
        if word.isdecimal() and word[0] != "0" and len(word) < 19:
            return int(word)
        value = _word(word)
        if value is not NOTHING:
            return value
    elif string := token["string"]:
        return string[2:-1] if string[0] == "r" else _unescape(string.removeprefix("u")[1:-1])
    elif token["long"]:
        return _unescape(token["long"][3:-3])
    raise _unexpected(token)


def _word(word: str) -> Any:
    number = as_number(word)
    if number is not None:
        return number
    if _PYTHON_NUMBER.fullmatch(word):
        return Decimal(word)
    return Unordered() if word == "set()" else _WORDS.get(word.lower(), NOTHING)


def _unescape(body: str) -> str:
    def character(escape: re.Match[str]) -> str:
        return chr(int(escape[1][1:], 16)) if len(escape[1]) > 1 else _ESCAPED.get(escape[1], escape[0])

    if "\\" not in body:
        return body
    # JSON writes a character beyond 16 bits as two escapes, which the round trip joins.
    return _ESCAPE.sub(character, body).encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _identical(one: Any, other: Any) -> bool:
    pending = [(one, other)]
    while pending:
        one, other = pending.pop()
        if isinstance(one, dict) and isinstance(other, dict) and one.keys() == other.keys():
            pending += [(one[key], other[key]) for key in one]
        elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
            pending += zip(one, other, strict=True)
        elif one != other or isinstance(one, bool) != isinstance(other, bool):
            return False
    return True


def unfence(text: str) -> str:
    """The inside of a trimmed text that is one code fence, closed or not. Other text is left as it is."""
    fence = _FENCE.match(text)
    if not fence:
        return text
    inside = text[fence.end() :].removesuffix(fence[1])
    return text if f"\n{fence[1]}" in inside else inside.strip()


def whole_value(text: str, max_depth: int) -> Any:
    """The value that a trimmed text is as a whole, fenced or not, else NOTHING."""
    inside = unfence(text)
    number = as_number(inside)
    if number is not None:
        return number
    # Outside a fence, a leading or trailing "#" is Markdown and may hold the answer.
    fenced = inside is not text
    if not fenced and text.startswith(("#", "/")):
        return NOTHING
    try:
        value, end = parse(inside, 0, max_depth)
    except BadLiteral:
        return NOTHING
    rest = inside[end:]
    if rest and not (fenced and isinstance(value, (dict, list)) and _SKIP_SPACE.fullmatch(rest)):
        return NOTHING
    return value
