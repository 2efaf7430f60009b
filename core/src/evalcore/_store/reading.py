"""Opening a stored run."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from evalcore._errors import InputError, place, warn
from evalcore._json import parse_json
from evalcore._records import Result
from evalcore._store.folder import MANIFEST, RESULTS, SUMMARY
from evalcore._store.lines import FORMAT, decode_result


def read_results(out: str | PathLike[str]) -> Iterator[Result]:
    """Stream the results stored in a run's folder. Raises InputError.

    Of a trace only the tools' names are stored, unless the run had `include_trace`.
    """
    path = run_folder(out) / RESULTS
    for number, line in numbered_lines(path):
        result = parse_result(line, path, number)
        if result is not None:
            yield result
        elif line.endswith(b"\n"):
            raise InputError("this is not a stored result. Run again with --resume to redo it.", path, number)
        else:
            warn(f"{place(path, number)}: the last line is cut off and left out. --resume would redo it.")


def run_folder(out: str | PathLike[str]) -> Path:
    path = Path(out)
    folder = path.parent if path.name in (RESULTS, SUMMARY) and path.is_file() else path
    if not (folder / RESULTS).is_file() and not (folder / MANIFEST).is_file():
        problem = f"holds no {RESULTS}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{problem}. Name the folder that `evalcore run` printed, or its --out.", folder)
    return folder


def numbered_lines(path: Path) -> Iterator[tuple[int, bytes]]:
    try:
        with open(path, "rb") as file:
            for number, line in enumerate(file, 1):
                if not line.isspace():
                    yield number, line
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", path) from None


def parse_result(line: bytes, path: Path, number: int) -> Result | None:
    """None for a damaged line."""
    try:
        record = parse_json(line)
        check_format(record, path, number)
        return decode_result(record)
    except (ValueError, KeyError, TypeError):
        return None


def read_document(path: Path) -> Mapping[str, Any] | None:
    """A summary or manifest; None if it is absent."""
    try:
        document: Mapping[str, Any] = parse_json(path.read_bytes())
        check_format(document, path)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            "is damaged, or was not written by evalcore. Restore it, or run again.", path
        ) from None
    return document


def check_format(record: Any, path: Path, line: int | None = None) -> None:
    if record["format"] > FORMAT:
        raise InputError(
            f"has format {record['format']}, from a later evalcore. Upgrade to read it.", path, line
        )
