"""`make bench`: evalcore beside its peers, as a Markdown table. Name rows to run only those."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import Command, side_by_side
from workloads import benchmark_folders, passes, prose_file, records_file, suite_file

HERE = Path(__file__).resolve().parent
PEERS = HERE.parent / ".venv-bench" / "bin" / "python"
EVALCORE = Path(sys.executable).with_name("evalcore")

Rows = Iterator[tuple[str, str, str, str]]


def ours(folder: Path, count: int, *flags: object) -> Command:
    words = [EVALCORE, "run", records_file(folder, count), "--scorer", "static_json", *flags]
    return Command(words, f"{passes(count):,} of {count:,} passed")


def peer(name: str, folder: Path, count: int) -> Command:
    return Command([PEERS, HERE / "peers" / name, records_file(folder, count)], f"passed {passes(count)}\n")


def versus(work: str, seconds: float, other: str, theirs: float) -> tuple[str, str, str, str]:
    ratio = f"{theirs / seconds:.1f}x faster" if seconds < theirs else f"{seconds / theirs:.2f}x its time"
    return work, f"{seconds:.2f} s", f"{other}: {theirs:.2f} s", ratio


def one_case(folder: Path) -> Rows:
    imports = "import attrs, cattrs, click, importlib_metadata, msgspec, pluggy; print('done')"
    others = {
        "pydantic-evals": peer("with_pydantic_evals.py", folder, 1),
        "importing the core's dependencies": Command([sys.executable, "-c", imports], "done"),
    }
    own, *costs = side_by_side(folder, 11, ours(folder, 1), *others.values())
    for name, cost in zip(others, costs, strict=True):
        yield versus("1 case", own.seconds, name, cost.seconds)


def records(folder: Path) -> Rows:
    for name, script, count, repeats in (
        ("pydantic-evals", "with_pydantic_evals.py", 10_000, 5),
        ("Inspect", "with_inspect.py", 500, 1),
    ):
        own, other = side_by_side(folder, repeats, ours(folder, count), peer(script, folder, count))
        yield versus(f"{count:,} records", own.seconds, name, other.seconds)


def files(folder: Path) -> Rows:
    scenarios, runs = benchmark_folders(folder, 10_000)
    flags = ["--scenarios", scenarios, "--trajectories", runs, "--reports-dir", "reports"]
    own, bare = side_by_side(
        folder,
        3,
        Command([EVALCORE, "run", *flags], "7,500 of 10,000 passed"),
        Command([sys.executable, HERE / "peers" / "bare_files.py", scenarios, runs], "passed 7500\n"),
    )
    yield versus(
        "10,000 trajectory files and scenario folders, with reports", own.seconds, "a bare loop", bare.seconds
    )


def suite(folder: Path) -> Rows:
    parse = "import sys, yaml; print(len(yaml.load(open(sys.argv[1]), yaml.CSafeLoader)['evalcases']))"
    paths = {count: suite_file(folder, count) for count in (1, 1000)}
    start, own, their_start, theirs = side_by_side(
        folder,
        7,
        *(
            Command([EVALCORE, "run", path], f"{count:,} of {count:,} passed")
            for count, path in paths.items()
        ),
        *(Command([sys.executable, "-c", parse, path], str(count)) for count, path in paths.items()),
    )
    work = "1,000 suite cases against `mock`, beyond start-up"
    yield versus(
        work, own.seconds - start.seconds, "parsing their YAML", theirs.seconds - their_start.seconds
    )


def judges(folder: Path) -> Rows:
    serve: list[str | Path] = [sys.executable, HERE / "peers" / "slow_judge.py"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().strip() if server.stdout else ""
            flags = ["--scorer", "llm_judge", "--judge", "openai/judge", "--workers", 64]
            variables = {"OPENAI_BASE_URL": url, "OPENAI_API_KEY": "made-up"}
            command = Command([EVALCORE, "run", records_file(folder, 1000), *flags], "1,000 calls", variables)
            (own,) = side_by_side(folder, 3, command)
        finally:
            server.kill()
    yield versus("1,000 judge calls of 200 ms, 64 workers", own.seconds, "the ideal", 3.2)


def growth(folder: Path) -> Rows:
    sizes = (10_000, 100_000, 1_000_000)
    costs = side_by_side(folder, 3, *(ours(folder, count, "--jobs", 1) for count in sizes))
    for small, large, before, after in zip(sizes, sizes[1:], costs, costs[1:], strict=False):
        more = (after.peak_bytes - before.peak_bytes) / (large - small)
        yield (
            f"{large:,} records, one process",
            f"{after.seconds:.2f} s, {after.peak_bytes / 1e6:.0f} MB",
            f"{small:,} records: {before.seconds:.2f} s, {before.peak_bytes / 1e6:.0f} MB",
            f"{after.seconds / before.seconds:.1f}x the time, {more:.0f} bytes more a record",
        )


def jobs(folder: Path) -> Rows:
    half = ours(folder, 100_000, "--jobs", 1)
    # What these cores can give at best, since two that share a physical one do not double the speed.
    halves = half._replace(words=["sh", "-c", '"$@" & "$@" && wait $!', "sh", *half.words])
    one, two, apart = side_by_side(folder, 5, *(ours(folder, 200_000, "--jobs", n) for n in (1, 2)), halves)
    for work, cost in (("`--jobs 2`", two), ("as two separate runs at once", apart)):
        ratio = f"{one.seconds / cost.seconds:.2f}x faster"
        yield f"200,000 records, {work}", f"{cost.seconds:.2f} s", f"`--jobs 1`: {one.seconds:.2f} s", ratio


def jobs_on_prose(folder: Path) -> Rows:
    words = [EVALCORE, "run", prose_file(folder, 40_000), "--scorer", "static_json", "--jobs"]
    one, two = side_by_side(folder, 3, *(Command([*words, n], "30,000 of 40,000 passed") for n in (1, 2)))
    work, seconds, other, _ = versus(
        "40,000 answers in prose, `--jobs 2`", two.seconds, "`--jobs 1`", one.seconds
    )
    yield work, seconds, other, f"{one.seconds / two.seconds:.2f}x faster"


def install_peers() -> str:
    uv, names = EVALCORE.with_name("uv"), ["pydantic-evals", "inspect-ai"]
    if not PEERS.exists():
        subprocess.run([sys.executable, "-m", "venv", PEERS.parents[1]], check=True)
    subprocess.run(
        [uv, "pip", "install", "--quiet", "--compile-bytecode", "--python", PEERS, *names], check=True
    )
    installed = subprocess.check_output([uv, "pip", "freeze", "--python", PEERS], text=True).split()
    return ", ".join(one.replace("==", " ") for one in installed if one.partition("==")[0] in names)


def main() -> None:
    rows = {
        row.__name__: row for row in (one_case, records, files, suite, judges, growth, jobs, jobs_on_prose)
    }
    if unknown := set(sys.argv[1:]) - rows.keys():
        raise SystemExit(f"There is no row {unknown.pop()}. Choose from: {', '.join(rows)}.")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {install_peers()}\n")
    print("| Work | evalcore | Beside | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or rows:
            for cells in rows[name](Path(scratch)):
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
