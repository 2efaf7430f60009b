"""The reporter and its options."""

from pathlib import Path

import attrs

from evalcore import Result, Summary, hookimpl
from evalcore.support import write_file
from evalcore_html._keeping import Histogram, Listing, Sample


@attrs.frozen
class Html:
    """Write one page that works offline: totals, every result in detail, and a labelling mode.

    path: the file. By default report.html in the run's folder.
    max_mb: the most megabytes of results to list. Past it, failures are kept first.
    sample: how many results, drawn at random from all that are not errors, are offered for labelling.
    """

    path: Path | None = None
    max_mb: float = 50
    sample: int = 200
    _listing: Listing = attrs.field(init=False, eq=False, repr=False)
    _drawn: Sample = attrs.field(init=False, eq=False, repr=False)
    _histogram: Histogram = attrs.field(init=False, eq=False, repr=False, factory=Histogram)

    def __attrs_post_init__(self) -> None:
        if not 0 < self.max_mb <= 400:  # a browser's longest string is about 500 MB
            raise ValueError(f"`max_mb` must be above 0 and at most 400, not {self.max_mb:g}.")
        if self.sample < 0:
            raise ValueError(f"`sample` must be 0 or more, not {self.sample}.")
        object.__setattr__(self, "_listing", Listing(int(self.max_mb * 1e6)))
        object.__setattr__(self, "_drawn", Sample(self.sample))

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        self._listing.add(result)
        self._drawn.add(result)
        self._histogram.add(result)

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> Path:
        from evalcore_html._page import render

        path = self.path or summary.out / "report.html"
        write_file(path, render(summary, self._listing, self._drawn, self._histogram))
        return path
