"""Saying why a step was not met."""

from collections.abc import Iterable, Sequence

from evalcore.support import count, one_line
from evalcore_tool_trajectory._steps import Step, Trace

_MOST_COMPARED = 20
_MOST_NAMED = 8


def why_unpaired(
    steps: Sequence[Step], paired: Sequence[int | None], trace: Trace, ordered: bool
) -> list[str]:
    """For `in_order` and `any_order`: a reason for each step, empty where it was met."""
    owners = {call: number for number, call in enumerate(paired, 1) if call is not None}
    taken = sum(1 << call for call in owners)
    spare = {
        tool: [index for index in trace.named(tool) if index not in owners][:_MOST_COMPARED]
        for tool in {step.tool for step in steps}
    }

    def why(step: Step) -> str:
        if not trace.named(step.tool):
            return f"never called ({_called(trace)})"
        fits = trace.fits(step)
        if ordered and fits & ~taken:
            return f"{trace.label(_first(fits & ~taken))} is out of order"
        if spare[step.tool] or not fits:
            candidates = spare[step.tool] or trace.named(step.tool)[:_MOST_COMPARED]
            return _mismatch(step, max(candidates, key=lambda n: trace.shared_arguments(step, n)), trace)
        return f"no call is left for it, as {trace.label(_first(fits))} meets step {owners[_first(fits)]}"

    return [why(step) if call is None else "" for step, call in zip(steps, paired, strict=True)]


def why_not_at(step: Step, index: int, trace: Trace) -> str:
    """For `exact`: why the call in a step's own position does not meet it."""
    if index >= len(trace.calls):
        return f"the trace ends after {count(len(trace.calls), 'call')}"
    if trace.calls[index].tool not in trace.spellings(step.tool):
        return f"{trace.label(index)} is {one_line(trace.calls[index].tool, 80)}"
    return _mismatch(step, index, trace)


def listed(items: Iterable[str], total: int, separator: str = ", ", most: int = _MOST_NAMED) -> str:
    shown = [item for _, item in zip(range(most), items, strict=False)]
    return separator.join(shown + [f"and {total - most:,} more"] * (total > most))


def _mismatch(step: Step, index: int, trace: Trace) -> str:
    if argument := trace.wrong_argument(step, index):
        return f"{trace.label(index)}, {argument.describe('argument', 'arguments')}"
    output = trace.wrong_output(step, index)
    assert output is not None
    return f"{trace.label(index)}, {output.describe('output', 'output')}"


def _called(trace: Trace) -> str:
    names = listed((one_line(name, 80) for name in trace.by_tool), len(trace.by_tool))
    return f"called: {names}" if names else "no tool was"


def _first(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
