"""Logs with one value of the wrong type, for loaders' property tests."""

import copy

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

quickly = settings(
    max_examples=100, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)

_ODD = [None, True, -1, 1.5, 10**400, float("nan"), "", "x\0", [], [None], [[1]], [{}], {}, {"a": []}]


def _places(value, above=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield (*above, key)
        yield from _places(child, (*above, key))


@st.composite
def mutations(draw, value):
    """The keys that lead to the changed value, and the changed copy."""
    place = draw(st.sampled_from(list(_places(value))))
    holder = changed = copy.deepcopy(value)
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = draw(st.sampled_from(_ODD))
    return place, changed
