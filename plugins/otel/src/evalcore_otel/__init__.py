"""Read OpenTelemetry GenAI and OpenInference traces as runs."""

from collections.abc import Iterable

from evalcore import Run, Source, hookimpl
from evalcore_otel._detect import is_telemetry

__all__: list[str] = []


@hookimpl
def evalcore_load(source: Source) -> Iterable[Run] | None:
    if not is_telemetry(source.head):
        return None
    from evalcore_otel._runs import read_runs

    return read_runs(source)
