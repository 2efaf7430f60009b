"""Giving each step its own call, so that as many steps as possible have one.

A step's `fits` is a bit set of the calls that would meet it. Whole sets are handled at a time, which
keeps thousands of steps and calls quick. Each function gives a call's index, or None, for each step.
"""

from collections import deque
from collections.abc import Iterator, Sequence


def pair_in_order(fits: Sequence[int], calls: int) -> list[int | None]:
    """A longest common subsequence, of the earliest steps and calls where there is a choice."""
    # The usual table, a row to an integer: a 0 bit marks a call at which the length grows by one.
    everything = (1 << calls) - 1
    rows = [everything]
    for fit in fits:
        rows.append(((rows[-1] + (rows[-1] & fit)) | (rows[-1] & ~fit)) & everything)
    paired: list[int | None] = [None] * len(fits)
    end = calls
    for step in reversed(range(len(fits))):
        growth = ~rows[step + 1] & ((1 << end) - 1)
        if growth.bit_count() > (~rows[step] & ((1 << end) - 1)).bit_count():
            paired[step] = end = growth.bit_length() - 1
    return paired


def pair_in_any_order(fits: Sequence[int], calls: int) -> list[int | None]:
    """A maximum matching: a step may take a call from another, if that one can move on in turn."""
    paired: list[int | None] = [None] * len(fits)
    owners: dict[int, int] = {}
    free = movable = (1 << calls) - 1
    for first in range(len(fits)):
        wanted_by: dict[int, int] = {}
        waiting, unseen = deque([first]), movable
        while waiting and not fits[waiting[0]] & free:
            step = waiting.popleft()
            for taken in _members(fits[step] & unseen):
                wanted_by[taken] = step
                waiting.append(owners[taken])
            unseen &= ~fits[step]
        if not waiting:
            movable = unseen  # no later step can free the calls that this one could not
            continue
        step = waiting[0]
        call = next(_members(fits[step] & free))
        free ^= 1 << call
        while True:
            given_up, paired[step], owners[call] = paired[step], call, step
            if given_up is None:
                break
            step, call = wanted_by[given_up], given_up
    return paired


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
