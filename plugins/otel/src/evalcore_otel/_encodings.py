"""Finding the spans in OTLP, Tempo, Jaeger and flat JSON, and giving them one shape."""

from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import attrs

from evalcore.support import as_name
from evalcore_otel._detect import CONTEXTS, SPAN_IDS, STARTS, is_span
from evalcore_otel._values import Record, mapping, mappings, number, pick, word

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_TRACE_IDS = ("traceId", "trace_id", "traceID", "context.trace_id")
_ENDS = ("endTimeUnixNano", "end_time_unix_nano", "endTime", "end_time")
_CHILDREN = (
    "resourceSpans", "resource_spans", "batches", "data", "scopeSpans", "scope_spans",
    "instrumentationLibrarySpans", "spans",
)  # fmt: skip
_FAILED = ("2", "ERROR", "STATUS_CODE_ERROR", "STATUSCODE.ERROR")
_DETAILS_EVENT = "gen_ai.client.inference.operation.details"
# A present-day time tells its unit by its size: the least value, and the nanoseconds in that unit.
_UNITS = ((10**17, 1), (10**14, 10**3), (10**11, 10**6), (10**9, 10**9))


@attrs.frozen(kw_only=True)
class Span:
    """A span's place in its trace, without its attributes. Times are in nanoseconds."""

    trace: str | None
    id: str | None
    parent: str | None
    name: str | None
    service: str | None
    start: int | None
    end: int | None
    error: str | None


def spans_in(record: Record) -> Iterator[tuple[Span, Record]]:
    """Each span that a JSON record holds, with its attributes."""
    stack: list[tuple[Record, str | None, Record]] = [(mapping(record.get("trace")), None, {})]
    stack.append((record, None, {}))
    while stack:
        node, service, processes = stack.pop()
        service = word(_attributes(_resource(node)).get("service.name")) or service
        if not is_span(node):
            processes = mapping(node.get("processes"))
            children = [child for key in _CHILDREN for child in mappings(node.get(key))]
            stack.extend((child, service, processes) for child in reversed(children))
        elif node.get("type") not in ("log", "metric"):
            process = mapping(node.get("process") or processes.get(word(node.get("processID")) or ""))
            yield _read(node, word(process.get("serviceName")) or service)


def _resource(node: Record) -> Any:
    resource = mapping(node.get("resource"))
    return resource.get("attributes", resource)


def _read(raw: Record, service: str | None) -> tuple[Span, Record]:
    attributes = _attributes(pick(raw, "attributes", "tags"))
    exception = None
    for event in mappings(pick(raw, "events", "span_events", "logs")):
        fields = _attributes(pick(event, "attributes", "fields"))
        exception = word(fields.get("exception.message")) or exception
        if event.get("name") == _DETAILS_EVENT:
            attributes = {**fields, **attributes}
    if raw.get("span_kind") in ("LLM", "TOOL", "AGENT", "CHAIN"):  # Phoenix moves it out of the attributes
        attributes = {"openinference.span.kind": raw["span_kind"], **attributes}
    context = mapping(pick(raw, *CONTEXTS))
    start, end = _times(raw)
    span = Span(
        trace=_id(pick(raw, *_TRACE_IDS) or pick(context, *_TRACE_IDS), 32),
        id=_id(pick(raw, *SPAN_IDS) or pick(context, *SPAN_IDS), 16),
        parent=_id(_parent(raw), 16),
        name=word(pick(raw, "name", "operationName")),
        service=service,
        start=start,
        end=end,
        error=_error(raw, attributes, exception),
    )
    return span, attributes


def _attributes(raw: Any) -> Record:
    if isinstance(raw, dict):
        return raw
    return {key: _value(one.get("value")) for one in mappings(raw) if isinstance(key := one.get("key"), str)}


def _value(typed: Any) -> Any:
    """OTLP's AnyValue as plain data. It nests no deeper than the core's limit for JSON allows."""
    if not isinstance(typed, dict):
        return typed
    kind, value = next(iter(typed.items()), ("", None))
    if kind in ("arrayValue", "array_value"):
        return [_value(item) for item in mappings(mapping(value).get("values"))]
    if kind in ("kvlistValue", "kvlist_value"):
        return _attributes(mapping(value).get("values"))
    if kind in ("intValue", "int_value") and isinstance(value, str):
        with suppress(ValueError):
            return int(value)
    return value


def _parent(raw: Record) -> Any:
    parent = pick(raw, "parentSpanId", "parent_span_id", "parentSpanID", "parent_id", "parentId")
    links = mappings(raw.get("references"))
    links = [link for link in links if link.get("refType") == "CHILD_OF"] or links
    holder = links[0] if links else mapping(pick(raw, "parent", "parentSpanContext"))
    return parent or pick(holder, *SPAN_IDS)


def _id(value: Any, digits: int) -> str | None:
    """An id in hex, as tracing tools show it, whether it was written in hex, in base64 or as a number."""
    if type(value) is float and value.is_integer():  # as tools that know only doubles write it back
        value = int(value)
    text = f"{value:0{digits}x}" if type(value) is int else word(value) or ""
    if text.endswith("="):
        with suppress(ValueError):
            if len(data := b64decode(text, validate=True)) * 2 == digits:
                text = data.hex()
    text = text.removeprefix("0x")
    return text if text.strip("0") else None  # all zeros means "none"


def _times(raw: Record) -> tuple[int | None, int | None]:
    if "operationName" in raw and (start := number(raw.get("startTime"))) is not None:  # Jaeger: microseconds
        duration = number(raw.get("duration"))
        return int(start * 1000), None if duration is None else int((start + duration) * 1000)
    in_nanoseconds = pick(raw, *STARTS[:2]) is not None
    return _time(pick(raw, *STARTS), in_nanoseconds), _time(pick(raw, *_ENDS), in_nanoseconds)


def _time(value: Any, in_nanoseconds: bool) -> int | None:
    if isinstance(value, list) and len(value) == 2:
        seconds, rest = map(number, value)
        return None if seconds is None or rest is None else int(seconds * 10**9) + int(rest)
    if (count := number(value)) is not None:
        unit = 1 if in_nanoseconds else next((unit for least, unit in _UNITS if count >= least), 1)
        return int(count * unit)
    try:
        moment = datetime.fromisoformat(word(value) or "")
    except ValueError:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH) // timedelta(microseconds=1) * 1000


def _error(raw: Record, attributes: Record, exception: str | None) -> str | None:
    status = mapping(raw.get("status"))
    code = pick(status, "code", "status_code") if status else pick(raw, "status", "status_code")
    kind = as_name(attributes.get("error.type"))
    codes = (as_name(one) or "" for one in (code, attributes.get("otel.status_code")))
    if not (kind or attributes.get("error") in (True, "true") or any(c.upper() in _FAILED for c in codes)):
        return None
    said = pick(status, "message", "description") or raw.get("status_message")
    return word(said or attributes.get("otel.status_description")) or exception or kind or "failed"
