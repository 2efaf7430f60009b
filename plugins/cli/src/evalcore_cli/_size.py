"""Ending an agent that writes without end, before it fills the disk."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from evalcore import WorkError

_POLL_SECONDS = 0.05


@asynccontextmanager
async def size_limit(output: Path, most_mb: float) -> AsyncIterator[None]:
    """Cancel the block and raise WorkError once the file is larger than this."""
    deadline = asyncio.timeout(None)

    async def watch() -> None:
        while not _is_larger(output, most_mb):
            await asyncio.sleep(_POLL_SECONDS)
        deadline.reschedule(0)

    try:
        async with deadline:
            watcher = asyncio.create_task(watch())
            try:
                yield
            finally:
                watcher.cancel()
    except TimeoutError:
        if not deadline.expired():
            raise
    if deadline.expired() or _is_larger(output, most_mb):
        raise WorkError(
            f"the agent wrote more than the limit of {most_mb:g} MB to {{OUTPUT_FILE}}. "
            "Raise it with --set limits.record_mb=N."
        )


def _is_larger(path: Path, most_mb: float) -> bool:
    try:
        return path.stat().st_size > most_mb * (1 << 20)
    except OSError:
        return False
