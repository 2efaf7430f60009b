"""Single values of plain records, read as leniently as people write them."""

from typing import Any

from evalcore._json import as_text

_LARGEST = 1e20  # beyond any real amount, and far below what overflows a sum


def as_name(value: Any) -> str | None:
    """An id or name as text, so that 7, 7.0 and " 7" are all "7". None when blank."""
    if value is None:
        return None
    if type(value) is str:
        return value.strip() or None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return as_text(value).strip() or None


def as_amount(value: Any) -> float | None:
    """A count, duration or cost. None for anything else."""
    if value is None or isinstance(value, bool):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 <= number < _LARGEST else None


def present_fields(record: Any) -> dict[str, Any]:
    return {key: value for key, value in vars(record).items() if value is not None}
