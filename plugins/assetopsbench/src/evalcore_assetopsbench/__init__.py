"""AssetOpsBench's scenario folders, scenario files, trajectories and reports."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from evalcore import Case, InputError, Run, Source, hookimpl
from evalcore_assetopsbench import _formats

__all__: list[str] = []


@hookimpl
def evalcore_load(source: Source) -> Iterable[Case | Run | InputError] | None:
    name = source.path.name
    if name.lower() == _formats.GROUND_TRUTH:
        folder = source.path.parent
        return evalcore_load_folder(folder, [one.name for one in folder.iterdir()], source.other)
    if name == _formats.AGGREGATE:
        from evalcore_assetopsbench._folder import is_our_report

        if is_our_report(source.path):  # told without parsing it, as it holds every result
            return ()
    for record in source.head:
        if not isinstance(record, dict):
            continue
        if _formats.is_plain(record):
            return None
        if _formats.is_report(record):
            return ()
        if _formats.is_trajectory(record):
            from evalcore_assetopsbench._trajectories import read_trajectories

            return read_trajectories(source)
        if _formats.is_scenario(record):
            from evalcore_assetopsbench._scenarios import read_scenarios

            return read_scenarios(source)
        if "answer" in record:  # a plain run
            return None
    return None


@hookimpl
def evalcore_load_folder(
    path: Path, names: Sequence[str], source_of: Callable[[Path], Source]
) -> Iterable[Case] | None:
    if _formats.GROUND_TRUTH not in map(str.lower, names):
        return None
    from evalcore_assetopsbench._scenarios import read_scenario_folder

    return map(read_scenario_folder, [path], [names], [source_of])  # lazy: claiming reads no file


@hookimpl
def evalcore_reporters() -> dict[str, type]:
    from evalcore_assetopsbench._reporter import Reports

    return {"assetopsbench": Reports}
