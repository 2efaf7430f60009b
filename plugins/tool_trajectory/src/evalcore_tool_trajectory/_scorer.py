"""The `tool_trajectory` scorer."""

from collections.abc import Iterator, Mapping
from typing import Literal

import attrs

from evalcore import Case, Run, Score
from evalcore.support import count, one_line
from evalcore_tool_trajectory._pairing import pair_in_any_order, pair_in_order
from evalcore_tool_trajectory._reasons import listed, why_not_at, why_unpaired
from evalcore_tool_trajectory._steps import ArgsMatch, Step, Trace

_NO_TRACE = (
    "the run has no trace, so its tool calls are unknown. Have the agent write `output_messages` with "
    "`tool_calls`, or score its log."
)

_Finding = tuple[bool, str]  # whether a requirement was met, and what to say of it


@attrs.frozen(kw_only=True)
class ToolTrajectory:
    """Check the tools that an agent called, their order and their arguments.

    mode: `any_order` (each step has a call of its own), `in_order` (other calls may come between)
        or `exact` (these calls and no others). Needed with `expected`.
    expected: the steps. Each is a tool's name, or {tool, args, output, args_match}.
    minimums, maximums: the fewest and the most calls of each tool, as {search: 2}.
    forbidden: tools that must not be called.
    allowed: the only tools that may be called.
    args_match: `subset` (the given arguments are there and equal), `exact` or `ignore`.
    aliases: other names for a tool, as {shell: [Bash, command_execution]}.
    threshold: the score that passes. A broken limit, or an extra call in `exact`, fails regardless.
    top_level_only: leave out the calls of sub-agents.
    """

    mode: Literal["any_order", "in_order", "exact"] | None = None
    expected: tuple[Step, ...] | None = None
    minimums: Mapping[str, int] | None = None
    maximums: Mapping[str, int] = attrs.field(factory=dict)
    forbidden: tuple[str, ...] = ()
    allowed: tuple[str, ...] | None = None
    args_match: ArgsMatch = "subset"
    aliases: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    threshold: float = 1.0
    top_level_only: bool = False

    def __attrs_post_init__(self) -> None:
        if self.mode is None and self.expected is not None:
            raise ValueError("expected needs a mode. Choose from: any_order, in_order, exact")
        if self._is_ordered and self.expected is None:
            raise ValueError(f"mode {self.mode} needs `expected`, a list of tools")
        has_limits = self.maximums or self.forbidden or self.allowed is not None
        if self.expected is None and self.minimums is None and not has_limits:
            raise ValueError("nothing to check. Give expected, minimums, maximums, forbidden or allowed")
        if not 0 <= self.threshold <= 1:
            raise ValueError(f"threshold must be from 0 to 1, not {self.threshold:g}")
        for option, counts in (("minimums", self.minimums or {}), ("maximums", self.maximums)):
            for tool, number in counts.items():
                if number < 0:
                    raise ValueError(f"{option} must be 0 or more, not {number} for {tool}")
        for tool, fewest in (self.minimums or {}).items():
            if fewest > (0 if tool in self.forbidden else self.maximums.get(tool, fewest)):
                raise ValueError(f"minimums asks for more calls of {tool} than maximums or forbidden permit")

    def score(self, case: Case, run: Run) -> Score:
        if (calls := run.tool_calls) is None:
            return Score.error(_NO_TRACE)
        trace = Trace(calls, self.aliases, self.top_level_only)
        steps = [attrs.evolve(s, args_match=s.args_match or self.args_match) for s in self.expected or ()]
        paired, reasons = self._pair(steps, trace)
        counted = [
            (call is not None, f"step {n} ({step.tool}): {reason if call is None else trace.label(call)}")
            for n, (step, call, reason) in enumerate(zip(steps, paired, reasons, strict=True), 1)
        ]
        limits = [*self._limits(trace)]
        (limits if self._is_ordered else counted).extend(self._minimums(trace))

        met = sum(is_met for is_met, _ in counted)
        score = met / len(counted) if counted else 1.0
        passed = round(score, 12) >= round(self.threshold, 12) and all(is_met for is_met, _ in limits)
        misses = [text for is_met, text in limits + counted if not is_met]
        tally = f"{met:,} of {count(len(counted), 'requirement')} met" if counted else ""
        summary = [tally] * bool(tally) + [listed(misses, len(misses), "; ", 3)] * bool(misses)
        used = set(paired)
        details = {
            "hits": [text for is_met, text in counted + limits if is_met],
            "misses": misses,
            "steps": [
                {**step.as_written(), "met": call is not None, "call": _position(call, trace), "reason": why}
                for step, call, why in zip(steps, paired, reasons, strict=True)
            ],
            "other_calls": [position for n, position in enumerate(trace.positions) if n not in used],
        }
        reason = "; ".join(summary) or f"{count(len(trace.calls), 'call')}, within the limits"
        return Score(verdict="pass" if passed else "fail", score=score, reason=reason, details=details)

    @property
    def _is_ordered(self) -> bool:
        return self.mode in ("in_order", "exact")

    def _pair(self, steps: list[Step], trace: Trace) -> tuple[list[int | None], list[str]]:
        """Each step's call, and the reason where it has none."""
        if self.mode == "exact":
            paired = [n if n < len(trace.calls) and trace.meets(s, n) else None for n, s in enumerate(steps)]
            return paired, [why_not_at(s, n, trace) if paired[n] is None else "" for n, s in enumerate(steps)]
        pair = pair_in_order if self._is_ordered else pair_in_any_order
        paired = pair([trace.fits(step) for step in steps], len(trace.calls))
        return paired, why_unpaired(steps, paired, trace, self._is_ordered)

    def _minimums(self, trace: Trace) -> Iterator[_Finding]:
        for tool, fewest in (self.minimums or {}).items():
            made = len(trace.named(tool))
            yield made >= fewest, f"{tool}: called {count(made, 'time')}, at least {fewest:,} needed"

    def _limits(self, trace: Trace) -> Iterator[_Finding]:
        for tool in self.forbidden:
            made = trace.named(tool)
            where = listed(map(trace.label, made), len(made)) or "never called"
            yield not made, f"{tool} is forbidden: {where}"
        for tool, most in self.maximums.items():
            made = trace.named(tool)
            yield len(made) <= most, f"{tool}: called {count(len(made), 'time')}, at most {most:,} allowed"
        if self.allowed is not None:
            allowed = {name for tool in self.allowed for name in trace.spellings(tool)}
            others = {tool: made for tool, made in trace.by_tool.items() if tool not in allowed}
            for tool, made in others.items():
                yield (
                    False,
                    f"{one_line(tool, 80)} is not allowed: {listed(map(trace.label, made), len(made))}",
                )
            if not others:
                yield True, "only allowed tools were called"
        extra = range(len(self.expected or ()), len(trace.calls))
        if self.mode == "exact" and extra:
            names = (f"{one_line(trace.calls[n].tool, 80)} ({trace.label(n)})" for n in extra)
            yield False, f"{count(len(extra), 'extra call')}: {listed(names, len(extra))}"


def _position(call: int | None, trace: Trace) -> int | None:
    return None if call is None else trace.positions[call]
