"""What a run cost, by the user's own price list."""

import re
from collections.abc import Mapping
from math import inf

import attrs

from evalcore import Usage

_DATE = re.compile(r"[-@](\d{6,14}|\d{4}-\d\d-\d\d)\Z")


@attrs.frozen
class Price:
    """US dollars for a million tokens."""

    input: float
    output: float

    def __attrs_post_init__(self) -> None:
        for name, dollars in (("input", self.input), ("output", self.output)):
            if not 0 <= dollars < inf:
                raise ValueError(f"{name} must be a price from 0, not {dollars}")

    def of(self, usage: Usage) -> float | None:
        if usage.input_tokens is None or usage.output_tokens is None:
            return None
        return (usage.input_tokens * self.input + usage.output_tokens * self.output) / 1e6


def find_price(prices: Mapping[str, Price], model: str) -> Price | None:
    """By the model's whole id, then without its providers; each with its date and then without."""
    listed = {name.casefold(): price for name, price in prices.items()}
    whole = model.casefold()
    for name in (whole, whole.rpartition("/")[2]):
        if price := listed.get(name) or listed.get(_DATE.sub("", name)):
            return price
    return None
