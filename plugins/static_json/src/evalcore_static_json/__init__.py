"""Compare an agent's structured, numeric or short answer with the expected one."""

from evalcore import hookimpl
from evalcore_static_json._scorer import StaticJson

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"static_json": StaticJson}
