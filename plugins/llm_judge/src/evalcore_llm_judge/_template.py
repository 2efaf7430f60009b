"""A prompt's variables, and filling them in."""

import json
import re
from collections.abc import Iterator
from typing import Any

import attrs

from evalcore import Case, Context, Run, Source, warn
from evalcore.support import Briefing, as_text, parse_json, to_json

_VARIABLE = re.compile(r"\{\{\s*+(\w++)\s*+\}\}")
_BACKGROUND = ("question", "expected_outcome", "reference_answer")
_NAMES = (*_BACKGROUND, "candidate_answer", "input_messages", "expected_messages", "output_messages")


@attrs.frozen
class Template:
    """`text` is the user's prompt, or empty for the default one. `used` are its variables."""

    text: str
    used: frozenset[str]
    context: Context

    @classmethod
    def of(cls, prompt: str | None, context: Context) -> "Template":
        text = "" if prompt is None else context.text_or_file(prompt, "prompt")
        names = set(_VARIABLE.findall(text))
        for name in sorted(names.difference(_NAMES)):
            warn(f"{{{{ {name} }}}} in a judge's prompt stays as typed. The variables: {', '.join(_NAMES)}.")
        return cls(text, frozenset(names.intersection(_NAMES)), context)

    @property
    def needs_expectation(self) -> bool:
        """A prompt that does not refer to the case's expectation is the standard itself."""
        return not self.text or bool(self.used & {"expected_outcome", "reference_answer"})

    def render(self, briefing: Briefing, case: Case, run: Run, with_trace: bool, most_trace: int) -> str:
        """In one pass, so that a variable inside a value stays text."""
        values = {
            "question": case.input or run.input,
            "expected_outcome": case.criteria,
            "reference_answer": as_text(case.expected),
            "candidate_answer": briefing.data("candidate_answer", run.answer),
        }
        if with_trace or "output_messages" in self.used:
            values["output_messages"] = briefing.trace(run, most_trace)
        if "input_messages" in self.used:
            values["input_messages"] = _json(list(self._segments(case, values["question"])))
        if "expected_messages" in self.used:
            values["expected_messages"] = _json(_expected_messages(case))
        parts = [_VARIABLE.sub(lambda found: values.get(found[1], found[0]), self.text).strip()]
        # A prompt with no place for the agent's work is only instructions, so the material follows it.
        shows_work = self.used & {"candidate_answer", "output_messages"}
        if not shows_work:
            unused = [name for name in _BACKGROUND if name not in self.used and values[name].strip()]
            parts += [briefing.data(name, values[name]) for name in unused]
        if with_trace and "output_messages" not in self.used:
            parts.append(values["output_messages"])
        if "candidate_answer" not in self.used:
            parts.append(values["candidate_answer"])
        return "\n\n".join(filter(None, parts))

    def _segments(self, case: Case, question: str) -> Iterator[Any]:
        """The input as agentv gives it to a prompt: one flat list, without roles."""
        written = case.metadata.get("input_messages")
        if isinstance(written, list) and all(isinstance(message, dict) for message in written):
            contents = [message.get("content") for message in written]
        else:
            contents = [message.content for message in case.messages] or [question]
        for content in contents:
            for one in content if isinstance(content, list) else [content]:
                if isinstance(one, dict) and one.get("type") == "file":
                    yield self._attachment(case, as_text(one.get("value")))
                elif isinstance(one, dict) and one.get("type") == "text":
                    yield one
                elif one is not None:
                    yield {"type": "text", "value": as_text(one)}

    def _attachment(self, case: Case, written: str) -> dict[str, str]:
        """Only a file that the case attaches is read."""
        context = attrs.evolve(self.context, folder=case.path.parent) if case.path else self.context
        segment, path = {"type": "file", "path": written}, context.find(written.strip())
        if path is not None and path in case.files:
            segment["text"] = Source(path, limits=context.limits).text()
        return segment


def _expected_messages(case: Case) -> Any:
    plain = [] if case.expected is None else [{"role": "assistant", "content": case.expected}]
    return case.metadata.get("expected_messages") or plain


def _json(value: Any) -> str:
    return json.dumps(parse_json(to_json(value)), indent=2, ensure_ascii=False)
