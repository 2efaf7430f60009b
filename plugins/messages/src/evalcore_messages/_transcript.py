"""Putting a run together from a log's events."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import attrs

from evalcore import InputError, Message, Run, Source, ToolCall
from evalcore.support import as_name, as_text, parse_json

_MOST_WARNINGS = 5


class Transcript:
    """A conversation in the making. Values may come straight from a log, whatever their type.

    `agent` names a sub-agent. The question is the first thing that the user said to the main agent,
    and the answer is the last thing that the main agent said.
    """

    def __init__(self) -> None:
        self.question = self.answer = ""
        self.warnings: list[str] = []
        self._messages: list[Message] = []
        self._open: dict[str | None, list[int]] = {}

    def records(self, source: Source) -> Iterator[Mapping[str, Any]]:
        """Stream a log's objects. A damaged or cut-off line is skipped, and the run says so."""
        for line, record in source.records():
            if isinstance(record, dict):
                yield record
            elif isinstance(record, InputError) and len(self.warnings) < _MOST_WARNINGS:
                cause = record.message.partition(". ")[0].rstrip(".")
                self.warnings.append(f"line {line} is left out ({cause}), so the run may be incomplete.")

    def say(self, role: str, text: Any, *, agent: Any = None, timestamp: Any = None) -> None:
        """Add what `system`, `user` or `assistant` said. Blank text is ignored."""
        text, agent = as_text(text), as_name(agent)
        if not text.strip():
            return
        self._messages.append(Message(role=role, content=text, name=agent, timestamp=as_name(timestamp)))
        if agent is None and role == "assistant":
            self.answer = text
        elif agent is None and role == "user":
            self.question = self.question or text

    def call(
        self, tool: Any, arguments: Any, *, id: Any = None, agent: Any = None, timestamp: Any = None
    ) -> None:
        """Add a tool call. Arguments in JSON text are parsed; other text stays text."""
        if isinstance(arguments, str) and arguments.lstrip().startswith(("{", "[")):
            with suppress(ValueError):
                arguments = parse_json(arguments, shallow=True)
        call = ToolCall(
            tool=as_name(tool) or "unknown",
            input=arguments,
            id=as_name(id),
            agent=as_name(agent),
            timestamp=as_name(timestamp),
        )
        self._open.setdefault(call.id, []).append(len(self._messages))
        self._messages.append(Message(role="assistant", tool_calls=(call,), name=call.agent))

    def finish(self, id: Any, output: Any, *, error: Any = None, duration_ms: float | None = None) -> bool:
        """Give the latest open call with this id its outcome. False if there is none."""
        waiting = self._open.get(as_name(id))
        if not waiting:
            return False
        message = self._messages[index := waiting.pop()]
        failure = as_text(error) if error else None
        call = attrs.evolve(message.tool_calls[0], output=output, error=failure, duration_ms=duration_ms)
        self._messages[index] = attrs.evolve(message, tool_calls=(call,))
        return True

    def add(self, message: Any, *, agent: Any = None, timestamp: Any = None) -> None:
        """Add an OpenAI chat message, a Responses item or an Anthropic message. Others are skipped."""
        from evalcore_messages._items import add_item

        add_item(self, message, agent, timestamp)

    def run(self, **fields: Any) -> Run:
        """The run so far. `fields` are those of Run, and beat what was gathered."""
        gathered = {"input": self.question, "answer": self.answer, "warnings": tuple(self.warnings)}
        return Run(**{**gathered, "messages": tuple(self._messages), **fields})
