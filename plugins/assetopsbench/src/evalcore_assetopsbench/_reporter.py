"""The reporter and its options."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from evalcore import Result, Run, Summary, hookimpl, warn
from evalcore.support import FileNames, one_line, parse_json, to_json, write_file
from evalcore_assetopsbench._folder import create, has_foreign_aggregate, remove_our_reports
from evalcore_assetopsbench._formats import AGGREGATE
from evalcore_assetopsbench._layout import Aggregate, run_report
from evalcore_assetopsbench._prices import Price, find_price

_RESULTS = b'\n  "results": ['
_ITEM = b"\n    "
_CHUNK = 1 << 18


@attrs.define(kw_only=True)
class Reports:
    """Write AssetOpsBench's reports: `<run_id>.json` for each run, and `_aggregate.json`.

    The reports of an earlier run in the folder are removed first. No other file is touched.

    path: the folder for the reports.
    prices: US dollars for a million tokens by model, as in `gpt-5 = {input = 1.25, output = 10}`. A run
        whose model is not listed, and that states no cost of its own, has a cost of null.
    """

    path: Path = attrs.field(default=Path("reports"), eq=os.path.realpath)
    prices: Mapping[str, Price] = attrs.field(factory=dict)
    _writer: "_Writer" = attrs.field(init=False, repr=False, eq=False)

    @path.validator
    def _check_path(self, _: object, path: Path) -> None:
        nearest = next((one for one in (path, *path.parents) if os.path.lexists(one)), None)
        if nearest is not None and not nearest.is_dir():
            raise ValueError(f"path must be a folder, but {nearest} is not one. Choose another.")
        if has_foreign_aggregate(path):
            raise ValueError(
                f"path holds {path / AGGREGATE}, which evalcore did not write and will not replace. "
                "Move those reports away, or choose another folder with --reports-dir."
            )

    @hookimpl
    def evalcore_start(self) -> None:
        self._writer = _Writer(self.path, self.prices)

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        self._writer.add(result)

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> Path:
        self._writer.finish(summary)
        return self.path


class _Writer:
    """One run's reports. The aggregate's totals come before its results, so those wait in a spool."""

    def __init__(self, folder: Path, prices: Mapping[str, Price]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._prefix, self._prices = folder, os.path.join(folder, ""), prices
        self._foreign = frozenset(name.casefold() for name in remove_our_reports(folder))
        self._names = FileNames(AGGREGATE, *self._foreign)
        self._price_of: dict[str, Price | None] = {}
        self._displaced: str | None = None
        self._aggregate = Aggregate()
        self._spool = tempfile.TemporaryFile(buffering=_CHUNK, dir=folder)  # noqa: SIM115 (until `finish`)

    def add(self, result: Result) -> None:
        stem = result.run.run_id or f"scenario-{result.case.id}"
        cost = self._cost(result.run)
        while True:
            name = self._names.take(stem, ".json")
            report = run_report(result, cost, name)
            data = to_json(report, indent=True)
            try:
                create(self._prefix + name, data + b"\n")
                break
            except FileExistsError:  # made since we looked, or spelled alike to this file system
                continue
        if self._foreign and not self._displaced and f"{stem}.json".casefold() in self._foreign:
            self._displaced = f"{one_line(stem)}.json is not evalcore's, so that run's report is {name}"
        self._spool.write((b"," if self._aggregate.reports else b"") + _ITEM + data.replace(b"\n", _ITEM))
        self._aggregate.add(report, cost)

    def finish(self, summary: Summary) -> None:
        with self._spool:
            if has_foreign_aggregate(self._folder):
                raise FileExistsError(f"another program wrote {self._folder / AGGREGATE} during the run")
            write_file(self._folder / AGGREGATE, self._aggregate_chunks(summary))
        if self._displaced:
            warn(f"in {self._folder}, {self._displaced}. Use a folder that holds only reports.")
        if unpriced := [model for model, price in self._price_of.items() if price is None]:
            warn(
                f"`prices` has no entry for {one_line(', '.join(unpriced))}: the total cost leaves those out."
            )

    def _aggregate_chunks(self, summary: Summary) -> Iterator[bytes]:
        before, opening, after = to_json(self._aggregate.document(summary), indent=True).partition(_RESULTS)
        yield before + opening
        self._spool.seek(0)
        yield from iter(partial(self._spool.read, _CHUNK), b"")
        yield b"\n  " + after + b"\n"

    def _cost(self, run: Run) -> float | None:
        if run.usage is None:
            return None
        if run.usage.cost_usd is not None or not (self._prices and run.model):
            return run.usage.cost_usd
        if run.model not in self._price_of:
            self._price_of[run.model] = find_price(self._prices, run.model)
        price = self._price_of[run.model]
        return price.of(run.usage) if price else None


def read_totals(folder: Path) -> Any:
    """The aggregate that we wrote in a folder, up to its results."""
    with open(folder / AGGREGATE, "rb") as file:
        lines = []
        for line in file:
            if line.startswith(_RESULTS[1:]):
                break
            lines.append(line)
    return parse_json(b"".join(lines).rstrip(b",\n") + b"}")
