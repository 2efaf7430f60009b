"""When two leaves are equal, how near they are otherwise, and how they are shown."""

import re
import unicodedata
from collections.abc import Hashable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any

from evalcore_static_json._values import clip

Number = int | Decimal

SHOWN_CHARACTERS = 500
_LONGEST_WORD = 500
_ROUNDED = Context(prec=12, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
_PRECISE = Context(prec=50, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
_NEARNESS = ((Decimal("0.01"), 0.9), (Decimal("0.05"), 0.7), (Decimal("0.1"), 0.5))
# No leading zeros: "007" is a code, not a number.
_NUMERAL = r"[-+−]?(?=\.?\d)(?:[1-9]\d{0,2}(?:,\d{3})++|0|[^\D0]\d*+)?(?:\.\d++)?(?:[eE][-+−]?\d{1,15})?"


def as_number(leaf: Any) -> Number | None:
    """A number, or the number that a whole string spells."""
    if type(leaf) is int or type(leaf) is Decimal:
        return leaf
    if type(leaf) is str and re.fullmatch(_NUMERAL, text := leaf.strip()):
        return Decimal(text.replace(",", "").replace("−", "-"))
    return None


def fold(text: str, case_sensitive: bool) -> str:
    """Remove differences of spacing, Unicode composition and, unless it counts, case."""
    if text.isascii():
        return " ".join((text if case_sensitive else text.lower()).split())
    words = (text if case_sensitive else text.casefold()).split()
    # Composing takes quadratic time on a long run of accents, which no real word has.
    return " ".join(unicodedata.normalize("NFC", w) if len(w) < _LONGEST_WORD else w for w in words)


def _significant(number: Number) -> Number:
    """Round to 12 digits, but never within the whole part."""
    if isinstance(number, int):
        return number
    return number.to_integral_value() if number.adjusted() >= 11 else _ROUNDED.plus(number)


def show(leaf: Any, case_sensitive: bool) -> str:
    """A leaf as it appears in detail rows."""
    if type(leaf) is str:
        text = fold(leaf, case_sensitive)
        return text if len(text) <= SHOWN_CHARACTERS else clip(text, SHOWN_CHARACTERS)
    if type(leaf) is int and leaf.bit_length() < 64:
        return str(leaf)
    if type(leaf) is Decimal and len(digits := str(leaf)) <= 12 and digits[-1] != "0" and "E" not in digits:
        return digits  # nothing to round or trim
    if type(leaf) in (int, Decimal):
        number = Decimal(_significant(leaf)) or Decimal(0)
        if abs(number.adjusted()) > 100:
            return clip(str(number).lower(), SHOWN_CHARACTERS)
        digits = f"{number:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return str(leaf).lower()


def likeness(leaf: Any) -> Hashable:
    """A key that leaves which may be equal share."""
    number = as_number(leaf)
    if number is None:
        return show(leaf, False)
    # The float gives the order, and the text keeps long integers and their hashes apart.
    return float(Decimal(_significant(number))), show(number, False)


def equal(gold: Any, model: Any, case_sensitive: bool, tolerance: float, abs_tolerance: float) -> bool:
    if type(gold) is str and type(model) is str:
        return fold(gold, case_sensitive) == fold(model, case_sensitive)
    wanted, found = as_number(gold), as_number(model)
    if wanted is not None and found is not None:
        if _significant(wanted) == _significant(found):
            return True
        if not (tolerance or abs_tolerance):
            return False
        relative = _PRECISE.multiply(Decimal(str(tolerance)), _PRECISE.abs(wanted))
        return _distance(wanted, found) <= max(relative, Decimal(str(abs_tolerance)))
    if type(gold) is str or type(model) is str:
        text, other = (gold, model) if type(gold) is str else (model, gold)
        word = text.strip().lower()
        return (
            word in ("null", "none") if other is None else type(other) is bool and word == str(other).lower()
        )
    return wanted is None and found is None and bool(gold == model)


def _distance(one: Number, other: Number) -> Decimal:
    return _PRECISE.abs(_PRECISE.subtract(one, other))


def similarity(gold: Any, model: Any, gold_text: str, model_text: str) -> float:
    """How near two unequal leaves are. It is always below 1."""
    wanted, found = as_number(gold), as_number(model)
    if wanted is not None and found is not None:
        if wanted:
            error = _PRECISE.divide(_distance(wanted, found), _PRECISE.abs(wanted))
            for limit, nearness in _NEARNESS:
                if error < limit:
                    return nearness
        return 0.0
    if not gold_text or not model_text:
        return 0.0
    ours, theirs = set(gold_text), set(model_text)
    overlap = min(len(ours & theirs) / len(ours | theirs), 0.99)
    return max(overlap, 0.6) if gold_text in model_text or model_text in gold_text else overlap
