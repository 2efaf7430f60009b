import warnings

from hypothesis import given
from hypothesis import strategies as st

from evalcore import InputError, Source
from evalcore_agentv._loader import load

from .suites import attach, counted, suite

ODD = st.sampled_from([None, "", "\0", "x" * 5000, 7, True, [], {}, [None], [[]], [{}], {"type": []}])


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@given(st.data())
def test_any_value_anywhere_gives_a_case_or_a_placed_problem(data):
    for _ in range(5):
        more = {"rubrics": ["r"], "tags": ["t"], "execution": {"target": "t"}}
        cases = [counted(content=["hi", attach("suite.yaml"), {"type": "text", "value": "v"}], **more)]
        holder, key = data.draw(st.sampled_from(list(places(cases))))
        holder[key] = data.draw(ODD)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                found = load(Source(suite(*cases)))
            except InputError as error:
                found = error.problems
        assert found and all(one.line and one.path.name == "suite.yaml" for one in found)
