"""A judge for a command that scores nothing, such as one that writes rubrics."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from evalcore._protocols import ChatModel
from evalcore._records import Case
from evalcore._setup.components import Components
from evalcore._setup.config import make_settings
from evalcore._setup.targets import Targets
from evalcore._work.judge import Judge


@asynccontextmanager
async def open_judge(
    name: str | ChatModel | None, case: Case, *, cache: bool = False
) -> AsyncIterator[Judge]:
    """The judge that a scorer of `case` would get with `--judge NAME`. Raises InputError."""
    components = Components(make_settings(True, {"judge": name, "cache": cache}, {}))
    targets = Targets(components)
    try:
        yield targets.judge(case, None, "this command")
    finally:
        targets.close()
        await components.aclose()
