import pytest

from evalcore import Case, Run
from evalcore_static_json import StaticJson


@pytest.fixture(scope="session")
def grade():
    def score(expected, answer, question="", **options):
        return StaticJson(**options).score(
            Case(id="c", input=question, expected=expected), Run(answer=answer)
        )

    return score
