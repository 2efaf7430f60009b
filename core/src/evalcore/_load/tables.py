"""CSV and TSV as spreadsheets save them: any delimiter, title rows, blank rows and padding."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from evalcore._errors import InputError, place, warn

if TYPE_CHECKING:
    from evalcore._load.source import Source

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30
_END = "\x1a"  # fed after the last line: a quote that is never closed swallows it
_DECIMAL_COMMA = re.compile(r"[-−]?(\d+),(\d+)")


def column_key(name: str) -> str:
    """A column's name without what people vary: case, padding, and spaces for underscores."""
    return re.sub(r"[\s_-]+", "_", name.strip().lstrip("\ufeff#").strip()).casefold()


def read_rows(
    source: "Source", columns: Collection[str]
) -> Iterator[tuple[int, dict[str, str] | InputError]]:
    csv.field_size_limit(2**31 - 1)  # the source bounds each line; the default is 128 kB a cell
    known = {column_key(name): name for name in columns}
    found = _find_header([line for _, line in islice(source.lines(), _HEADER_WITHIN)], known)
    if found is None:
        return
    skipped, delimiter = found
    taken: list[str] = []  # the text of the row being read
    reader = csv.reader(_feed(source, skipped, taken), delimiter=delimiter, skipinitialspace=True)
    header = [cell.strip().lstrip("\ufeff") for cell in next(reader)]
    names = [known.get(column_key(cell), cell) for cell in header]
    if repeated := [name for name in columns if names.count(name) > 1]:
        raise InputError(f"two columns are named {repeated[0]!r}. Rename one.", source.path, skipped + 1)
    asked = [name for name in columns if name in names]  # filling in every column would be quadratic
    following = skipped + 1 + "".join(taken).count("\n")
    taken.clear()
    for row in reader:
        line = following
        following += 1 if len(taken) == 1 else "".join(taken).removesuffix("\n").count("\n") + 1
        cells = [cell.strip() for cell in row]
        if row and row[-1].endswith(_END):
            if len(row) > 1 or row[0] != _END:
                problem = 'a quote (") opened in this row is never closed. Close it.'
                yield line, InputError(problem, source.path, line)
        elif len(taken) > 1 and not _is_well_quoted(taken, delimiter):
            problem = f'a quote (") opened in this row runs on into line {following - 1}. Close it.'
            yield line, InputError(problem, source.path, line)
        elif any(cells[len(names) :]):
            fix = f"Put quotes round text that holds {delimiter!r}."
            yield line, InputError(f"{len(cells)} cells under {len(names)} columns. {fix}", source.path, line)
        elif _is_data(cells, header):
            if delimiter == ";":
                cells = [_with_decimal_point(cell, source) for cell in cells]
            named = {name: cell for name, cell in zip(names, cells, strict=False) if name}
            yield line, named | {name: "" for name in asked if name not in named}
        taken.clear()


def _feed(source: "Source", skipped: int, taken: list[str]) -> Iterator[str]:
    """The lines for the csv reader, noted in `taken`, which its caller empties after each row.

    The reader spends four bytes on each character of an open cell, so lines that cannot close the
    cell are held back until one comes that can. If none comes, they are not needed.
    """
    held, start, size = bytearray(), 0, 0
    for number, line in islice(source.lines(), skipped, None):
        if not taken:
            start, size = number, len(line)
        else:
            data = line.encode(errors="surrogatepass")
            size += len(data)
            if size > source.limits.record_mb * (1 << 20):
                held.clear()  # the error keeps this frame alive
                problem = f"this row is larger than the limit of {source.limits.record_mb:g} MB."
                fix = 'Close the quote (") that it opens, or raise the limit with --set limits.record_mb=N.'
                raise InputError(f"{problem} {fix}", source.path, start)
            held += data
            if '"' not in line.replace('""', ""):
                continue
            line = held.decode(errors="surrogatepass")
            held.clear()
        taken.append(line)
        yield line
    for line in ("\n", _END):
        taken.append(line)
        yield line


def _is_data(cells: list[str], header: list[str]) -> bool:
    """Not a blank row, a Markdown fence, or the header again, as in files that were joined."""
    return (
        any(cell.strip(_END + "`") for cell in cells) and [cell.lstrip("\ufeff") for cell in cells] != header
    )


def _is_well_quoted(lines: list[str], delimiter: str) -> bool:
    """Text after a closing quote is harmless in one line; over several, it means rows were swallowed."""
    trimmed = (re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in lines)
    try:
        list(csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _find_header(lines: list[str], known: Collection[str]) -> tuple[int, str] | None:
    """How many lines stand above the header, and its delimiter."""
    most_hits, most_cells, found = 0, 0, None
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                hits = len({column_key(cell) for cell in cells if column_key(cell) in known})
                splits_finer = found is not None and found[0] == number and len(cells) > most_cells
                if hits > most_hits or (hits == most_hits and splits_finer):
                    most_hits, most_cells, found = hits, len(cells), (number, delimiter)
        if most_hits > 1:
            break
    return found


def _with_decimal_point(cell: str, source: "Source") -> str:
    """Spreadsheets separate cells by semicolons where the comma is the decimal mark."""
    number = _DECIMAL_COMMA.fullmatch(cell)
    if number is None:
        return cell
    if len(number[2]) == 3 and len(number[1]) <= 3 and number[1] != "0":
        warn(
            f"{place(source.path)}: {cell!r} is left as it is: its comma may mark thousands or decimals. "
            "If it is a decimal, write it with a point."
        )
        return cell
    return cell.replace(",", ".")
