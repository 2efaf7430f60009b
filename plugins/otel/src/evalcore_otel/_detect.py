"""Telling telemetry from other JSON. Every file passes through here, so it imports nothing of weight."""

from collections.abc import Iterable, Mapping
from typing import Any

SPAN_IDS = ("spanId", "span_id", "spanID", "context.span_id")
STARTS = ("startTimeUnixNano", "start_time_unix_nano", "startTime", "start_time")
CONTEXTS = ("context", "spanContext")

# Exporters mix metrics and logs in with the spans, so a file may open with any number of those.
_SIGNALS = frozenset(("resourceSpans", "resource_spans", "resourceMetrics", "resourceLogs"))
_SCOPES = frozenset(("scopeSpans", "instrumentationLibrarySpans"))
_SPAN_BODY = frozenset(("attributes", "operationName", *STARTS))
_HINTS = _SIGNALS | {"batches", "spans", "trace", "dataPoints", *SPAN_IDS, *CONTEXTS}


def is_telemetry(head: Iterable[Any]) -> bool:
    for record in head:
        if type(record) is not dict:
            continue
        if "answer" in record or "expected" in record:  # a plain record, even if it carries spans
            return False
        hinted = not _HINTS.isdisjoint(record) or type(record.get("data")) is list
        if hinted and _holds_telemetry(record):
            return True
    return False


def is_span(record: Mapping[str, Any]) -> bool:
    if _SPAN_BODY.isdisjoint(record):
        return False
    places = (record, *map(record.get, CONTEXTS))
    return any(key in place for place in places if type(place) is dict for key in SPAN_IDS)


def _holds_telemetry(record: dict[str, Any]) -> bool:
    first = _first(record.get("data"))
    return (
        not _SIGNALS.isdisjoint(record)
        or is_span(record)
        or is_span(_first(record.get("spans")))
        or is_span(first)
        or is_span(_first(first.get("spans")))
        or not _SCOPES.isdisjoint(_first(record.get("batches")))
        or (type(trace := record.get("trace")) is dict and "resourceSpans" in trace)
        or (record.get("type") == "metric" and "dataPoints" in record)
    )


def _first(items: Any) -> dict[str, Any]:
    return items[0] if type(items) is list and items and type(items[0]) is dict else {}
