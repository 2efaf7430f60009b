"""Check the tools that an agent called, their order and their arguments."""

from evalcore import hookimpl
from evalcore_tool_trajectory._scorer import ToolTrajectory

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"tool_trajectory": ToolTrajectory}
