"""Other programs: their output is whole or bounded, and none outlives its time."""

import asyncio
import subprocess
import sys
from pathlib import Path

import pytest

from evalcore import WorkError
from evalcore.support import run_command, shell_quote
from invoking import write
from waiting import has_ended, until

posix = pytest.mark.skipif(sys.platform == "win32", reason="written for sh")

# A child that leaves the group and ignores SIGTERM, under a parent that waits for good.
FAMILY = """
import os, signal, subprocess, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"], start_new_session={leaves})
open("pids.tmp", "w").write(f"{{os.getpid()}} {{child.pid}}")
os.rename("pids.tmp", "pids")
print("still thinking", file=sys.stderr, flush=True)
time.sleep(60)
"""


def python(code, **options):
    return asyncio.run(run_command([sys.executable, "-c", code], **{"timeout": 30, **options}))


def family_has_ended():
    return all(has_ended(int(pid)) for pid in Path("pids").read_text("utf-8").split())


def test_a_timeout_ends_the_whole_tree():
    finished = python(FAMILY.format(leaves=True), timeout=1.5)
    error = finished.failure("the agent")
    assert (
        error.retry and str(error).startswith("the agent timed out") and str(error).endswith("still thinking")
    )
    until(family_has_ended)


def test_an_interrupt_ends_the_whole_tree():
    async def interrupted():
        task = asyncio.create_task(
            run_command([sys.executable, "-c", FAMILY.format(leaves=True)], timeout=60)
        )
        await asyncio.to_thread(until, Path("pids").exists)
        task.cancel()
        await task

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(interrupted())
    until(family_has_ended)


@posix
def test_nothing_outlives_our_own_death():
    write("family.py", FAMILY.format(leaves=False))
    call = "evalcore.support.run_command([sys.executable, 'family.py'], timeout=60)"
    code = f"import asyncio, sys, evalcore.support; asyncio.run({call})"
    with subprocess.Popen([sys.executable, "-c", code]) as parent:
        until(Path("pids").exists)
        parent.kill()
    until(family_has_ended)


def test_output_is_whole_or_bounded():
    loud = "import sys; sys.stderr.write('e' * 3_000_000); sys.stdout.write('o' * 3_000_000)"
    finished = python(loud, stdout_mb=3, stdin=b"ignored" * 100_000)
    assert (finished.code, len(finished.stdout)) == (0, 3_000_000) and len(finished.stderr) < 100_000
    assert len(python(loud).stdout) < 100_000
    with pytest.raises(WorkError, match="limit of 1 MB"):
        python("while True: print('o' * 10_000)", stdout_mb=1)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["no-such-program"], "cannot start"),
        ("echo " + "x" * 3_000_000, "too long"),
        (["echo", "\0"], "cannot carry"),
    ],
    ids=["missing", "long", "nul"],
)
def test_a_program_that_cannot_start(command, message):
    with pytest.raises(WorkError, match=message):
        asyncio.run(run_command(command, timeout=30))


@posix
def test_quoted_text_stays_text():
    text = 'it\'s "$(touch x)" `y` \\ * \n; é'
    assert asyncio.run(run_command(f"printf %s {shell_quote(text)}", timeout=30)).stdout.decode() == text


def test_output_is_not_cut_in_the_middle_of_a_key():
    finished = python("import sys; sys.exit('made-up-key-0123456789 ' + 'word ' * 78)")
    assert finished.last_words.startswith("... word")
