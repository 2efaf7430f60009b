"""A quick, seeded pass over the targets that `make fuzz` explores at length."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evalcore import InputError, hookimpl
from evalcore._setup.plugins import Registry
from invoking import write

from . import fuzz_targets
from .fuzz_changes import changed
from .fuzz_targets import TARGETS, load

SEEDS = {name: target.seeds() for name, target in TARGETS.items()}


@pytest.mark.parametrize("name", [name for name, target in TARGETS.items() if target.check is load])
def test_seeds_get_past_detection(name):
    write("notes.md", "Pumps.")
    records = [record for seed in SEEDS[name] for record in load(seed)]
    assert records and not [record for record in records if isinstance(record, InputError)]


@pytest.mark.parametrize("name", TARGETS)
@settings(max_examples=80)
@given(number=st.integers(0, 2**32), rounds=st.integers(1, 3))
def test_no_changed_input_finds_a_fault(name, number, rounds):
    random = Random(number)
    data = random.choice(SEEDS[name])
    for _ in range(rounds):
        data = changed(data, random)
    TARGETS[name].check(data)


@pytest.mark.parametrize("name", ["answers", "replies", "plain"])
@given(data=st.binary())
def test_no_bytes_find_a_fault(name, data):
    TARGETS[name].check(data)


def test_a_loader_that_fails_is_a_finding(monkeypatch):
    class Faulty:
        @hookimpl
        def evalcore_load(self, source):
            raise KeyError("role")

    monkeypatch.setattr(fuzz_targets, "_registry", lambda: Registry([Faulty()]))
    with pytest.raises(InputError, match="KeyError"):
        load(b"\0{}")
