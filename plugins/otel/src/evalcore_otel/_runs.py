"""One run for each trace."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from math import fsum
from typing import Any

from evalcore import Run, Source, Usage
from evalcore.support import as_text
from evalcore_messages import Transcript
from evalcore_otel._encodings import EPOCH, spans_in
from evalcore_otel._steps import Step, read_step
from evalcore_otel._tree import Node, arrange, innermost
from evalcore_otel._values import mapping, parsed


def read_runs(source: Source) -> Iterator[Run]:
    """A trace's spans may lie anywhere in the file, so no run is known before its end."""
    log = Transcript()
    traces: dict[str | None, dict[object, Step]] = {}
    for record in log.records(source):
        for span, attributes in spans_in(record):
            # By id, as an exporter that retries writes a span twice.
            traces.setdefault(span.trace, {})[span.id or object()] = read_step(span, attributes)
    found = False
    for trace, steps in traces.items():
        if any(step.kind != "plain" for step in steps.values()):
            found = True
            yield _run(trace, arrange(list(steps.values())), log.warnings)
    if log.warnings and not found:
        yield Run(error=f"no GenAI span could be read: {log.warnings[0]}")


def _run(trace: str | None, nodes: list[Node], warnings: Sequence[str]) -> Run:
    timeline = sorted(nodes, key=lambda node: node.step.span.start or 0)
    main = [node for node in timeline if node.agent is None]
    transcript = Transcript()
    transcript.say("user", _question(main))
    _replay(transcript, nodes, timeline)
    if (answer := _answer(main, transcript.answer)) != transcript.answer:
        transcript.say("assistant", answer)
    model_calls = innermost(nodes, lambda step: step.kind == "model")
    models = (node.step.model for node in (*model_calls, *main) if node.agent is None)
    return transcript.run(
        run_id=trace,
        runner=_runner(main),
        model=next(filter(None, models), None),
        usage=_usage(nodes, len(model_calls)),
        error=_failure(main),
        warnings=tuple(warnings),
    )


def _replay(transcript: Transcript, nodes: list[Node], timeline: list[Node]) -> None:
    """Add what the models said and the calls: from tool spans, or failing those from the models' messages."""
    speakers = set(innermost(nodes, lambda step: step.kind == "model" and (step.text or step.requests)))
    has_tool_spans = any(node.step.call for node in nodes)
    # Tool spans often lack the content that the messages around them have.
    reported = _reported_outputs(timeline)
    asked: dict[tuple[str | None, str | None], Any] = {}
    for node in timeline:
        step = node.step
        where = {"agent": node.agent, "timestamp": _timestamp(step.span.start)}
        if step.call is not None and not node.echo:
            id, arguments = step.call.id, step.call.arguments
            arguments = asked.get((node.agent, id)) if arguments is None else arguments
            transcript.call(step.call.tool, arguments, id=id, **where)
            output = reported[node] if step.output is None else step.output
            took = _milliseconds(step.span.start, step.span.end)
            transcript.finish(id, output, error=step.error, duration_ms=took)
        if node not in speakers:
            continue
        # Reversed, since `finish` takes the latest open call first and ids may be missing.
        for id, output in () if has_tool_spans else reversed(step.results):
            transcript.finish(id, output)
        transcript.say("assistant", step.text, **where)
        for request in step.requests:
            if not has_tool_spans:
                transcript.call(request.tool, request.arguments, id=request.id, **where)
            elif request.id:
                asked[node.agent, request.id] = request.arguments


def _reported_outputs(timeline: list[Node]) -> dict[Node, Any]:
    """For each tool span, the output that its agent's model was next given under the call's id."""
    later: dict[tuple[str | None, str | None], Any] = {}
    reported = {}
    for node in reversed(timeline):
        later.update(((node.agent, id), output) for id, output in node.step.results if id)
        if node.step.call is not None and not node.echo:
            reported[node] = later.pop((node.agent, node.step.call.id), None)
    return reported


def _question(main: list[Node]) -> str:
    """The outermost span's input, which is free of prompt templates, else the first that a model got."""
    asked = (node.step.question for node in main if node.outermost or node.step.kind in ("model", "agent"))
    return next(filter(None, asked), "")


def _answer(main: list[Node], said: str) -> str:
    """The outermost span's output, else a closing `final_answer` call, else what a model last `said`."""
    outer = [node for node in main if node.outermost and node.step.text]
    roots = [node.step for node in outer if node.parent is None and node.step.span.parent is None]
    last = next(reversed(roots or [node.step for node in outer]), None)
    if last is not None and last.kind != "model":
        # A model's own JSON, such as {"answer": ..., "sources": ...}, is no chain state to unwrap.
        return said if last.text in mapping(parsed(said)).values() else last.text
    for step in (node.step for node in reversed(main)):
        call = step.call or (step.requests[-1] if step.requests else None)
        if call is not None and call.tool == "final_answer":
            arguments = parsed(call.arguments)
            return as_text(mapping(arguments).get("answer", arguments)) or said
        if call is not None or (step.kind == "model" and step.text):
            break
    return said


def _failure(main: list[Node]) -> str | None:
    """The error of the root, or of the last outermost agent or model call. A failed tool is not fatal."""
    roots = [node.step for node in main if node.step.span.parent is None and node.step.kind != "tool"]
    outer = [node.step for node in main if node.outermost and node.step.kind in ("agent", "chain", "model")]
    return next((step.error for step in (*outer[-1:], *roots[-1:]) if step.error), None)


def _runner(main: list[Node]) -> str | None:
    """The service that called the model, as others may only pass the request on; else the agent's name."""
    working = [node for node in main if node.step.kind != "plain"]
    node = next((node for node in working if node.step.kind == "model"), working[0] if working else None)
    service = node.step.span.service if node else None
    if service and not service.startswith("unknown_service"):
        return service
    while node is not None and not node.step.agent:
        node = node.parent
    return node.step.agent if node else None


def _usage(nodes: list[Node], turns: int) -> Usage | None:
    spans = [node.step.span for node in nodes]
    start = min((span.start for span in spans if span.start), default=None)
    end = max((span.end for span in spans if span.end), default=None)
    if any(span.start == 0 for span in spans) and (end or 0) < 10**17:  # times counted from the trace's start
        start = 0
    inputs, outputs, cached = (_total(nodes, f"{kind}_tokens") for kind in ("input", "output", "cached"))
    usage = Usage(
        input_tokens=None if inputs is None else round(inputs),
        output_tokens=None if outputs is None else round(outputs),
        cached_tokens=None if cached is None else round(cached),
        turns=turns or None,
        duration_ms=_milliseconds(start, end),
        cost_usd=_total(nodes, "cost_usd"),
    )
    return None if usage == Usage() else usage


def _total(nodes: list[Node], field: str) -> float | None:
    counted = innermost(nodes, lambda step: field in step.usage)
    return round(fsum(node.step.usage[field] for node in counted), 12) if counted else None


def _milliseconds(start: int | None, end: int | None) -> float | None:
    return None if start is None or end is None or end < start else round((end - start) / 1e6, 3)


def _timestamp(nanoseconds: int | None) -> str | None:
    if not nanoseconds:
        return None
    try:
        moment = EPOCH + timedelta(microseconds=nanoseconds // 1000)
    except OverflowError:
        return None
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
