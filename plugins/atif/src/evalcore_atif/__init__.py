"""Harbor's trajectories (ATIF, the Agent Trajectory Interchange Format) as runs."""

from collections.abc import Iterable

from evalcore import InputError, Run, Source, hookimpl

__all__: list[str] = []


@hookimpl
def evalcore_load(source: Source) -> Iterable[Run | InputError] | None:
    first = source.head[0] if source.head else None
    if not (isinstance(first, dict) and str(first.get("schema_version")).startswith("ATIF-")):
        return None
    from evalcore_atif._trajectories import read_trajectories

    return read_trajectories(source)
