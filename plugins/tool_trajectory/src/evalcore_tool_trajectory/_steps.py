"""An expected step, and the calls that meet it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import attrs

from evalcore import ToolCall
from evalcore.support import to_json
from evalcore_tool_trajectory._values import Absent, Difference, as_json, decoded, difference

ArgsMatch = Literal["subset", "exact", "ignore"]


@attrs.frozen(kw_only=True)
class Step:
    """A tool, and optionally what it must be given and must return."""

    tool: str = attrs.field(metadata={"shorthand": True})
    args: Any = attrs.field(
        default=None, converter=as_json, metadata={"aliases": ("input", "arguments", "params", "parameters")}
    )
    output: Any = attrs.field(default=Absent.VALUE, converter=as_json)
    args_match: ArgsMatch | None = None

    def __attrs_post_init__(self) -> None:
        if not self.tool.strip():
            raise ValueError("tool is empty. Give the tool's name")

    def as_written(self) -> dict[str, Any]:
        args = {} if self.args is None else {"args": self.args}
        output = {} if self.output is Absent.VALUE else {"output": self.output}
        return {"tool": self.tool, **args, **output}


class Trace:
    """The calls that count, indexed so that a step is compared only with likely ones.

    `positions` has each one's index among all of the run's calls, which is what users are told.
    """

    def __init__(
        self, calls: Sequence[ToolCall], aliases: Mapping[str, Sequence[str]], top_level_only: bool
    ) -> None:
        self.positions = [n for n, call in enumerate(calls) if not (top_level_only and call.agent)]
        self.calls = [calls[n] for n in self.positions]
        self._aliases = aliases
        self._named: dict[str, list[int]] = {}
        self._fits: dict[bytes, int] = {}
        self.by_tool: dict[str, list[int]] = {}
        for index, call in enumerate(self.calls):
            self.by_tool.setdefault(call.tool, []).append(index)

    def spellings(self, tool: str) -> set[str]:
        return {tool, *self._aliases.get(tool, ())}

    def named(self, tool: str) -> list[int]:
        """The calls of a tool, under any of its names."""
        if tool not in self._named:
            self._named[tool] = sorted(n for name in self.spellings(tool) for n in self.by_tool.get(name, ()))
        return self._named[tool]

    def label(self, index: int) -> str:
        return f"call {self.positions[index] + 1}"

    def fits(self, step: Step) -> int:
        """The calls that meet a step, as a bit set."""
        key = to_json([step.as_written(), step.args_match])
        if key not in self._fits:
            self._fits[key] = sum(1 << index for index in self._likely(step) if self.meets(step, index))
        return self._fits[key]

    def meets(self, step: Step, index: int) -> bool:
        return (
            self.calls[index].tool in self.spellings(step.tool)
            and self.wrong_argument(step, index) is None
            and self.wrong_output(step, index) is None
        )

    def wrong_argument(self, step: Step, index: int) -> Difference | None:
        if step.args is None or step.args_match == "ignore":
            return None
        got = self.calls[index].input if isinstance(step.args, str) else self._arguments[index]
        return difference(step.args, got, step.args_match or "subset")

    def wrong_output(self, step: Step, index: int) -> Difference | None:
        if step.output is Absent.VALUE:
            return None
        got = self.calls[index].output if isinstance(step.output, str) else self._outputs[index]
        return difference(step.output, got, "output")

    def shared_arguments(self, step: Step, index: int) -> int:
        return sum(_holds(self._arguments[index], key, value) for key, value in _items(step.args))

    def _likely(self, step: Step) -> Iterable[int]:
        wanted = [*_leaves(step.output, "output")]
        if step.args_match != "ignore":
            wanted += _leaves(step.args, "args")
        return min([self.named(step.tool), *(self._by_leaf.get(leaf, []) for leaf in wanted)], key=len)

    @cached_property
    def _arguments(self) -> list[Any]:
        return [{} if call.input in (None, "") else decoded(call.input) for call in self.calls]

    @cached_property
    def _outputs(self) -> list[Any]:
        return [decoded(call.output) for call in self.calls]

    @cached_property
    def _by_leaf(self) -> dict[tuple[Any, Any], list[int]]:
        index: dict[tuple[Any, Any], list[int]] = {}
        for n, (arguments, output) in enumerate(zip(self._arguments, self._outputs, strict=True)):
            for leaf in {*_leaves(arguments, "args"), *_leaves(output, "output")}:
                index.setdefault(leaf, []).append(n)
        return index


def _items(value: Any) -> Iterable[tuple[Any, Any]]:
    return value.items() if isinstance(value, Mapping) else ()


def _holds(arguments: Any, key: str, value: Any) -> bool:
    got = arguments.get(key, Absent.VALUE) if isinstance(arguments, Mapping) else Absent.VALUE
    return difference(value, got, "subset") is None


def _leaves(value: Any, root: str) -> Iterator[tuple[Any, Any]]:
    """Each text or number within a structure, with its nearest key. A call that lacks one cannot match."""
    waiting = [(root, value)] if isinstance(value, Mapping | list | tuple) else []
    while waiting:
        key, item = waiting.pop()
        if isinstance(item, Mapping):
            waiting += item.items()
        elif isinstance(item, list | tuple):
            waiting += [(key, one) for one in item]
        elif isinstance(item, str | int | float):
            yield key, item
