"""Child processes that never outlive their time, an interrupt, or this process."""

import asyncio
import atexit
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_TAIL = 1 << 16
_GRACE_SECONDS = 1.0

# Reads "+ GROUP" and "- GROUP". When we die, however we do, its input ends and it ends those left.
_WARDEN = """
while read -r change group; do
  left=
  for one in $live; do [ "$one" = "$group" ] || left="$left $one"; done
  [ "$change" = + ] && live="$left $group" || live=$left
done
for one in $live; do kill -s KILL -- "-$one"; done
"""


class _Child(asyncio.SubprocessProtocol):
    def __init__(self, most: int | None) -> None:
        self._most = most
        self.output = {1: bytearray(), 2: bytearray()}
        self.exited, self.drained, self.enough = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._open = {1, 2}

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        output = self.output[fd]
        if fd == 2 or self._most is None:
            output += data
            del output[:-_TAIL]
        elif len(output) <= self._most:
            output += data
            if len(output) > self._most:
                self.enough.set()

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        self._open.discard(fd)
        if not self._open:
            self.drained.set()

    def process_exited(self) -> None:
        self.exited.set()
        self.enough.set()


async def supervise(
    arguments: Sequence[str],
    timeout: float,
    cwd: Path | None,
    env: Mapping[str, str] | None,
    stdin: bytes,
    most: int | None,
) -> tuple[int | None, bytes, bytes]:
    """The exit code (None if we ended it), stdout and stderr."""
    child = _Child(most)
    starting = asyncio.ensure_future(
        asyncio.get_running_loop().subprocess_exec(
            lambda: child,
            *arguments,
            stdin=subprocess.PIPE if stdin else subprocess.DEVNULL,
            cwd=cwd,
            env=env,
            start_new_session=sys.platform != "win32",
        )
    )
    code = None
    try:
        transport, _ = await asyncio.shield(starting)  # cancelled half way, it could not be ended
        _tell_warden("+", transport.get_pid())
        if isinstance(pipe := transport.get_pipe_transport(0), asyncio.WriteTransport):
            pipe.write(stdin)
            pipe.close()
        await _within(timeout, child.enough)
        if child.exited.is_set():
            code = transport.get_returncode()
            # A server that it started may hold the pipes for good.
            await _within(_GRACE_SECONDS, child.drained)
    finally:
        transport, _ = await starting
        try:
            if code is None:
                await _end_tree(transport.get_pid(), child)
        finally:
            _tell_warden("-", transport.get_pid())
            transport.close()
    return code, bytes(child.output[1]), bytes(child.output[2])


async def _within(seconds: float, event: asyncio.Event) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


async def _end_tree(pid: int, child: _Child) -> None:
    """Ask first, so that it can clean up. Descendants are listed too, as one may have left the group."""
    import psutil

    family = []
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        family = [root, *root.children(recursive=True)]
    try:
        _signal(pid, family, force=False)
        await _within(_GRACE_SECONDS, child.drained)
    finally:
        _signal(pid, family, force=True)
    await _within(_GRACE_SECONDS, child.exited)


def _signal(group: int, family: Sequence[Any], *, force: bool) -> None:
    import psutil

    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL if force else signal.SIGTERM)
    for process in family:
        with suppress(psutil.Error):
            (process.kill if force else process.terminate)()


def _tell_warden(change: str, group: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            if pipe := _warden().stdin:
                pipe.write(f"{change} {group}\n".encode())


@cache
def _warden() -> "subprocess.Popen[bytes]":
    silent = subprocess.DEVNULL
    warden = subprocess.Popen(
        ["/bin/sh", "-c", _WARDEN],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=silent,
        stderr=silent,
        cwd="/",
        env={},
        start_new_session=True,
    )
    atexit.register(_dismiss, warden)
    return warden


def _dismiss(warden: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):  # a forked child may still hold its input open
        warden.communicate(timeout=_GRACE_SECONDS)
