"""What the core expects of components. None of them needs a base class.

Any component may also have `async def aclose(self)`, which is awaited when the run ends.
"""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import attrs

from evalcore._records import Case, Message, Run, Score

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")


class Scorer(Protocol):
    """Finds how good a run is."""

    def score(self, case: Case, run: Run) -> Score | Awaitable[Score]:
        """Make it `async` if it waits on anything: `--workers` of those run at once."""


class Target(Protocol):
    """A live agent. Besides `run` it may have:

    - `model`: the name recorded with its runs;
    - `max_workers`: how many of its runs can be in flight, whatever `--workers` says;
    - `async def start(self)`: awaited before its first run. A WorkError makes every run an error;
    - `batching` and `async def run_batch(self, cases, trial, attempt)`: when `batching` is true, one
      call answers a file's cases with a mapping from case id to run.
    """

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        """Have the agent answer. Raise WorkError if it fails. `attempt` counts retries from 0."""


@attrs.frozen(kw_only=True)
class Reply:
    """A chat model's final text, without its reasoning. `model` is the one that really answered.

    A reply that should not be trusted twice, such as one to a prompt that was cut, is not `cacheable`.
    """

    text: str
    model: str | None = None
    input_tokens: int | None = None
    output_tokens: int | None = None
    cacheable: bool = True


class ChatModel(Protocol):
    """A provider that can judge."""

    @property
    def model(self) -> str:
        """The model's name."""

    @property
    def identity(self) -> str:
        """All that shapes a reply besides the request (endpoint, model, settings), for the cache's key.

        Replies are not cached if it is empty.
        """

    async def chat(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Reply:
        """Get one reply, in the JSON `schema` if the service can. Raise WorkError or StopRun.

        A WorkError's details may hold the `input_tokens` and `output_tokens` that the call cost.
        """


class Executor(Protocol):
    """Does picklable tasks in other processes."""

    def open(self, prepare: Callable[[], None]) -> int:
        """Start, call `prepare` in each process, and say how many there are. Raise InputError if unfit."""

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        """Have one of the processes do `task`."""

    def close(self, stop: Callable[[], None]) -> None:
        """Drop the tasks not begun, call `stop` in each process that lives on, and let go."""
