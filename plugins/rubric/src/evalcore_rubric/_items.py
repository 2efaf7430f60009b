"""Rubrics as users write them."""

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any

import attrs


@attrs.frozen(kw_only=True)
class Item:
    description: str = attrs.field(metadata={"shorthand": True})
    id: str = ""
    weight: float = 1.0
    required: bool = True

    def __attrs_post_init__(self) -> None:
        if not self.description.strip():
            raise ValueError("`description` is empty. Say what a good answer does.")
        if not 0 <= self.weight < inf:
            raise ValueError(
                f"`weight` must be a number from 0, not {self.weight:g}. "
                "To penalise something, write a rubric that the answer avoids it."
            )


def numbered(written: Iterable[Item | Mapping[str, Any]]) -> tuple[Item, ...]:
    """The rubrics, each with an id. Raises ValueError if they cannot give a score."""
    items: dict[str, Item] = {}
    for number, one in enumerate(written, 1):
        item = one if isinstance(one, Item) else Item(**one)
        item = attrs.evolve(item, id=item.id.strip() or f"rubric-{number}")
        if item.id in items:
            first = list(items).index(item.id) + 1
            raise ValueError(f"`rubrics` {first} and {number} both have the id {item.id!r}. Change one.")
        items[item.id] = item
    if not items:
        raise ValueError("`rubrics` is empty. List what a good answer does.")
    if not any(item.weight for item in items.values()):
        raise ValueError("`rubrics` all have weight 0, so there is no score. Raise one.")
    return tuple(items.values())
