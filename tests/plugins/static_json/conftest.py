import pytest

import evalcore


@pytest.fixture(scope="session")
def grade():
    def score(expected, answer, question="", **options):
        return evalcore.score("static_json", expected=expected, answer=answer, input=question, **options)

    return score
