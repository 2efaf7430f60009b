"""Fuzz our parsers with atheris (Linux or macOS): `run.py [SECONDS [TARGET ...]]`.

Each target runs for SECONDS, 120 unless given. An input that raises, or takes over 10 s, is kept in
build/fuzz/TARGET beside the log, and the exit code is 1. Pass its bytes to the target in
tests/fuzz/fuzz_targets.py to see it again.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import traceback
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parents[3]
FOUND = ROOT / "build/fuzz"
sys.path.insert(0, str(ROOT / "tests/fuzz"))


def main() -> int:
    from fuzz_targets import TARGETS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="?", type=int, default=120)
    parser.add_argument("targets", nargs="*", help=", ".join(TARGETS))
    given = parser.parse_args()
    if given.seconds < 1 or not set(given.targets) <= set(TARGETS):
        parser.error(f"give at least 1 second, and targets from: {', '.join(TARGETS)}")
    if find_spec("atheris") is None:
        uv = Path(sys.executable).with_name("uv")
        subprocess.run([uv, "pip", "install", "--python", sys.executable, "atheris>=2.3"], check=True)
    return max([_supervise(name, given.seconds) for name in given.targets or TARGETS])


def _supervise(name: str, seconds: int) -> int:
    """libFuzzer ends the process that it runs in, so each target gets its own."""
    found = FOUND / name
    found.mkdir(parents=True, exist_ok=True)
    for earlier in found.iterdir():
        earlier.unlink()
    with tempfile.TemporaryDirectory() as folder, open(found / "log", "wb") as log:
        command = [sys.executable, __file__, "--inside", name, str(seconds)]
        env = {"HOME": folder, "PATH": os.defpath}
        code = subprocess.run(command, cwd=folder, env=env, stdout=log, stderr=log).returncode
    done = re.search(r"Done (\d+) runs in (\d+) second", (found / "log").read_text("utf-8", "replace"))
    findings = sum(one.name != "log" for one in found.iterdir())
    work = f"{int(done[1]):,} inputs in {done[2]} s" if done else "stopped early"
    is_clean = not (code or findings)
    print(f"{name}: {work}, {findings} findings" + ("" if is_clean else f"; see {found}"), flush=True)
    return int(not is_clean)


def _fuzz(name: str, seconds: str) -> None:
    import atheris

    packages = ["evalcore", *(one.name for one in ROOT.glob("plugins/*/src/evalcore_*"))]
    Path(".git").mkdir()  # suites look no higher than this for their targets and variables
    Path("notes.md").touch()
    Path("corpus").mkdir()
    with atheris.instrument_imports(include=packages, enable_loader_override=False):
        target = import_module("fuzz_targets").TARGETS[name]
        for number, seed in enumerate(target.seeds()):
            Path("corpus", str(number)).write_bytes(seed)
            target.check(seed)  # loaders import their modules only once a file is theirs
    from fuzz_changes import changed

    seen = set()

    def check(data: bytes) -> None:
        """Goes on after a fault, keeping one input for each place that raises."""
        try:
            target.check(data)
        except Exception as error:
            cause = error
            while cause.__context__ is not None:
                cause = cause.__context__
            frame = traceback.extract_tb(cause.__traceback__)[-1]
            if (where := f"{Path(frame.filename).stem}-{frame.lineno}") not in seen:
                seen.add(where)
                (FOUND / name / where).write_bytes(data)
                traceback.print_exception(cause, limit=-6)

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        random = Random(seed)
        try:
            return changed(data, random)[:most] if random.random() < 0.7 else atheris.Mutate(data, most)
        except RecursionError:
            return data

    flags = [f"-max_total_time={seconds}", "-max_len=16384", "-len_control=0", "-timeout=10"]
    atheris.Setup(
        [__file__, "corpus", *flags, f"-artifact_prefix={FOUND / name}/"], check, custom_mutator=mutate
    )
    atheris.Fuzz()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--inside"]:
        _fuzz(*sys.argv[2:])
    else:
        sys.exit(main())
