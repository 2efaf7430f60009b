"""Runs from files of messages, responses and records that hold them."""

from collections.abc import Iterator
from typing import Any

import attrs

from evalcore import Case, InputError, Run, Source
from evalcore.support import as_name, as_text, case_from_record, run_from_record
from evalcore_messages._meter import Meter
from evalcore_messages._shapes import CASE_KEYS, history_key, is_agents, is_history, is_response, reply_in
from evalcore_messages._transcript import Transcript

_TASK_KEYS = ("task_id", "custom_id")
_REQUEST_KEYS = ("request", "params", "body")
_PROMPT_KEYS = ("input", "input_messages", "prompt")
_RESPONSE_ONLY = ("id", "choices", "output", "content", "usage", "error", "tools")


class _Conversation:
    def __init__(self) -> None:
        self.transcript, self._meter = Transcript(), Meter()
        self.has_reply = False
        self._model: str | None = None
        self._error: str | None = None

    def add(self, item: Any) -> None:
        """Add a message, an item or a whole response."""
        if not isinstance(item, dict):
            return
        self.has_reply = self.has_reply or is_agents(item)
        self._model = as_name(item.get("model")) or self._model
        self._meter.count(item.get("usage"), id=item.get("id"))
        self._meter.clock(item.get("timestamp"))
        parts: list[Any] = [item]
        stop = item.get("stop_reason")
        if is_response(item) and "role" not in item:
            self._error = _message_of(item.get("error"))
            if isinstance(item.get("choices"), list):
                choice = item["choices"][0]
                message, stop = choice["message"], choice.get("finish_reason")
                parts = [{"role": "assistant", **(message if isinstance(message, dict) else {})}]
            else:
                output, stop = item.get("output"), item.get("status")
                parts = output if isinstance(output, list) else [output]
        if stop in ("length", "max_tokens", "incomplete"):
            self.transcript.warnings.append(f"a reply was cut short ({stop}), so it may be incomplete.")
        for part in parts:
            self.transcript.add(part, timestamp=item.get("timestamp"))

    def run(self, usage: Any = None, **fields: Any) -> Run:
        """`usage` is a record's own, which covers the whole conversation."""
        stated = Meter()
        stated.count(usage)
        counted = stated.usage()
        known = attrs.asdict(counted) if counted else {}
        known |= {name: usage.get(name) for name in ("turns", "duration_ms")} if counted else {}
        found = {"model": self._model, "error": self._error, "usage": self._meter.usage(**known)}
        return self.transcript.run(**found | {name: one for name, one in fields.items() if one is not None})


def read_messages(source: Source) -> Iterator[Run]:
    """A file whose records are messages. Those that name their conversation are grouped by it."""
    damage, name = Transcript(), None
    conversations: dict[str | None, _Conversation] = {}
    for item in damage.records(source):
        if named := as_name(item.get("conversation_id") or item.get("session_id")):
            if name is None and conversations:  # an opening system message is often not tagged
                conversations[named] = conversations.pop(None)
            name = named
        if name not in conversations:
            conversations[name] = _Conversation()
        conversations[name].add(item)
    for name, conversation in conversations.items():
        conversation.transcript.warnings += damage.warnings
        yield conversation.run(run_id=name)


def read_records(source: Source) -> Iterator[Case | Run | InputError]:
    """A file with a conversation in each record."""
    path, head, is_list = source.path, source.head, isinstance(source.document, list)
    records = source.records()
    is_whole_file = isinstance(source.document, dict)
    if len(head) == 2 and _is_request(head[0]) and is_response(head[1]):
        records, is_whole_file = iter([(1, {"request": head[0], "response": head[1]})]), True
    is_tagged = any(isinstance(one, dict) and one.get("tags") for one in head)
    questions: dict[str | None, str] = {}
    for position, (line, record) in enumerate(records, 1):
        if isinstance(record, list):
            record = {"messages": record}
        if not isinstance(record, dict):
            problem = 'a record must be a list of messages, or an object such as {"messages": [...]}.'
            yield record if isinstance(record, InputError) else InputError(problem, path, line)
            continue
        run = _run(record, source, line)
        if is_tagged or any(key in record for key in CASE_KEYS):
            number = path.stem if is_whole_file else str(position if is_list else line)
            run = attrs.evolve(run, case_id=run.case_id or number)
            # A simulated user words the question anew in each trial of one case.
            question = run.input if "input" in record else questions.setdefault(run.case_id, run.input)
            yield _case(record, run, question)
        elif is_whole_file and "task_id" in record:  # so that the file's name can pair it too
            run = attrs.evolve(run, run_id=run.run_id or path.stem)
        yield run


def _is_request(record: Any) -> bool:
    return (
        isinstance(record, dict)
        and reply_in(record)[1] is None
        and (is_history(record.get("messages")) or "input" in record)
    )


def _run(record: dict[str, Any], source: Source, line: int) -> Run:
    request_key = next((key for key in _REQUEST_KEYS if _is_request(record.get(key))), None)
    request = record[request_key] if request_key else record
    reply_key, reply = reply_in(record)
    key = history_key(request) or next((key for key in _PROMPT_KEYS if request.get(key)), None)
    if reply is None:
        reply_key = next((k for k in ("response", "completion") if isinstance(record.get(k), str)), None)
        reply = [{"role": "assistant", "content": record[reply_key]}] if reply_key else []

    conversation = _Conversation()
    if isinstance(system := request.get("system") or request.get("instructions"), str | list):
        conversation.add({"role": "system", "content": system})
    history = request[key] if key else []
    for item in history if is_history(history) else [{"role": "user", "content": history}]:
        conversation.add(item)
    if reply:
        conversation.transcript.answer = ""  # what the request holds was said in an earlier turn
    for item in reply if isinstance(reply, list) else [reply]:
        conversation.add(item)

    used = (key, request_key, reply_key, *(_RESPONSE_ONLY if reply is record else ()))
    own = {name: value for name, value in record.items() if name not in used}
    task = next((own[name] for name in _TASK_KEYS if as_name(own.get(name))), None)
    if task is not None and "scenario_id" not in own:
        own.setdefault("case_id", task)
    plain = run_from_record(own, source.path, line)
    if not conversation.has_reply and ("answer" in own or "output_messages" in own):
        return run_from_record(record, source.path, line)
    run = conversation.run(
        own.get("usage"),
        case_id=plain.case_id,
        run_id=plain.run_id,
        trial=plain.trial,
        runner=plain.runner,
        model=plain.model,
        answer=plain.answer or None,
        input=own["input"] if isinstance(own.get("input"), str) else None,
        error=plain.error or _failure(record, has_reply=conversation.has_reply, has_response=bool(reply)),
        metadata=plain.metadata,
        path=source.path,
        line=line,
    )
    model = run.model or as_name(request.get("model"))
    return attrs.evolve(run, model=model, warnings=run.warnings + plain.warnings)


def _failure(record: dict[str, Any], *, has_reply: bool, has_response: bool) -> str | None:
    """The error that stands where a response should, or in tau-bench's `info`."""
    if has_response:
        return None
    for holder in map(record.get, ("response", "result", "info")):
        if isinstance(holder, dict) and isinstance(holder.get("body"), dict):
            holder = holder["body"]
        if isinstance(holder, dict) and (message := _message_of(holder.get("error"))):
            return message
    return None if has_reply else "the record holds no message from the assistant."


def _message_of(error: Any) -> str | None:
    while isinstance(error, dict) and (inner := error.get("message") or error.get("error")):
        error = inner
    return as_text(error) if error else None


def _case(record: dict[str, Any], run: Run, question: str) -> Case:
    case = case_from_record(record, run.path, run.line)
    return attrs.evolve(case, id=run.case_id or "", input=question, metadata=run.metadata)
