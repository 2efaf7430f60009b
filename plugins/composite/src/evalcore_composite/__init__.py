"""Combine several scorers into one score."""

from evalcore import hookimpl
from evalcore_composite._scorer import Composite

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"composite": Composite}
