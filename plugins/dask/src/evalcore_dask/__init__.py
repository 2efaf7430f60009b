"""Score, judge and run agents on a Dask cluster."""

from evalcore import hookimpl
from evalcore_dask._executor import Dask

__all__: list[str] = []


@hookimpl
def evalcore_executors() -> dict[str, type]:
    return {"dask": Dask}
