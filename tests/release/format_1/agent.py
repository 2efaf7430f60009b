"""The agent of the stored run. It crashes on one case until a file named `mended` exists."""

from pathlib import Path

from evalcore import Message, Run, ToolCall, Usage, WorkError, hookimpl

ANSWERS = {
    "costs": '{"energy": 14, "material": 27}',
    "pumps": "34",
    "why": "A seal leaked.",
    "late": "Chiller 6",
}


class Agent:
    model = "small"

    async def run(self, case, trial, attempt):
        if case.id == "late" and not Path("mended").exists():
            raise WorkError("the agent crashed")
        trace = (
            Message(role="assistant", tool_calls=(ToolCall(tool="count", input={"of": "pumps"}, output=34),)),
        )
        answer = "35" if (case.id, trial) == ("pumps", 1) else ANSWERS[case.id]
        return Run(answer=answer, messages=trace, usage=Usage(input_tokens=120, duration_ms=800))


@hookimpl
def evalcore_targets():
    return {"agent": Agent}
