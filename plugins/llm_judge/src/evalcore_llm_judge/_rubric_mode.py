"""`rubrics` on an llm_judge hands the work to whichever package provides the `rubric` scorer."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import attrs


@attrs.frozen(kw_only=True)
class WrittenRubric:
    """Only what the user gave: the defaults and the rules are the other scorer's."""

    description: str = attrs.field(metadata={"shorthand": True})
    id: str | None = None
    weight: float | None = None
    required: bool | None = None


def rubric_scorer(rubrics: Sequence[WrittenRubric], **options: Any) -> Any:
    """Raises ValueError if there is no such scorer, or it refuses the rubrics."""
    given = [attrs.asdict(one, filter=lambda _, value: value is not None) for one in rubrics]
    return _installed()(rubrics=given, **options)


@cache
def _installed() -> Any:
    from importlib.metadata import entry_points

    for entry in entry_points(group="evalcore.scorers", name="rubric"):
        return entry.load().evalcore_scorers()["rubric"]
    raise ValueError("`rubrics` needs the rubric scorer. Install evalcore-rubric.")
