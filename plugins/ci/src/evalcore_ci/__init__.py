"""JUnit, Markdown and CSV reports."""

from evalcore import hookimpl
from evalcore_ci._csv import Csv
from evalcore_ci._junit import JUnit
from evalcore_ci._markdown import Markdown

__all__: list[str] = []


@hookimpl
def evalcore_reporters() -> dict[str, type]:
    return {"junit": JUnit, "markdown": Markdown, "csv": Csv}
