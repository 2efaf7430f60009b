"""One self-contained HTML report."""

from evalcore import hookimpl
from evalcore_html._reporter import Html

__all__: list[str] = []


@hookimpl
def evalcore_reporters() -> dict[str, type]:
    return {"html": Html}
