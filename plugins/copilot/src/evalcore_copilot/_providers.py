"""Launch GitHub Copilot, in its CLI or in VS Code, as a live agent."""

from evalcore import hookimpl
from evalcore_copilot._cli import CopilotTarget
from evalcore_copilot._vscode import InsidersTarget, VSCodeTarget


@hookimpl
def evalcore_targets() -> dict[str, type]:
    return {"copilot": CopilotTarget, "vscode": VSCodeTarget, "vscode-insiders": InsidersTarget}
