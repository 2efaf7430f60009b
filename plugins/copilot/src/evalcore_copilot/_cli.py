"""The `copilot` provider."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import attrs

from evalcore import Case, Context, InputError, Run, Source, WorkError
from evalcore.support import Finished, as_text, run_command
from evalcore_copilot._events import read_events
from evalcore_copilot._launching import command_line, fits_command_line
from evalcore_copilot._logs import keep_log
from evalcore_messages import Launcher


@attrs.frozen(kw_only=True)
class CopilotTarget:
    """Launch GitHub Copilot CLI for each case, and read its answer, tool calls and usage.

    executable: the program's name or path (copilot).
    args: more arguments, such as ["--allow-tool", "shell(git:*)"].
    cwd: where it works. By default a new empty folder for each run.
    env: variables to add to its environment.
    model: passed as --model.
    timeout_seconds: the limit for one run (600), unless --agent-timeout is given.
    allow_all_tools: let it use any tool without asking. Otherwise calls that need approval fail.
    log_dir: where each run's events are kept (.evalcore/logs/copilot); a run's `log` names its file.
    """

    executable: str = attrs.field(default="copilot", metadata={"aliases": ("command", "binary")})
    args: tuple[str, ...] = attrs.field(default=(), metadata={"aliases": ("arguments",)})
    cwd: str | None = None
    env: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    model: str | None = None
    timeout_seconds: float = attrs.field(default=600, validator=attrs.validators.gt(0))
    allow_all_tools: bool = False
    log_dir: Path | None = attrs.field(default=None, metadata={"aliases": ("log_directory",)})
    context: Context

    def __attrs_post_init__(self) -> None:
        self._launcher.check(self.cwd)
        if not self.context.checking and self._launcher.program(self.executable) is None:
            raise ValueError(
                f"`executable` names {self.executable!r}, which is not a program that can be found. "
                "Install it with `npm install -g @github/copilot`, or give its path."
            )

    @property
    def _launcher(self) -> Launcher:
        return Launcher(self.context, self.env)

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        with tempfile.TemporaryDirectory(prefix="evalcore-", ignore_cleanup_errors=True) as name:
            scratch = Path(name)
            try:
                done = await self._launch(self._prompt(case), scratch)
                events = self._events(done, scratch)
                lines = (line for _, line in events.lines())
                folder = self.log_dir or Path(".evalcore/logs/copilot")
                run = keep_log(read_events(events), lines, folder, case, self.context)
            except InputError as error:
                raise WorkError(str(error)) from error
        if run.messages:  # its last output is then events, which say nothing in a message
            done = attrs.evolve(done, stdout=b"")
        if done.code is None:
            failure = done.failure("Copilot")
            raise WorkError(str(failure), {**failure.details, **run.metadata}, retry=True)
        model = run.model or self.model
        return attrs.evolve(run, input=case.input, runner=None, model=model, error=_problem(run, done))

    def _prompt(self, case: Case) -> str:
        """Files go in as text, since Copilot would need more permissions to read them where they are."""
        embedded = "agent_question" in case.metadata  # a suite's question holds its files already
        paths = dict.fromkeys((*case.guidelines, *(() if embedded else case.files)))
        texts = {path: Source(path, limits=self.context.limits).text().strip() for path in paths}
        blocks = [f'<file path="{path.name}">\n{text}\n</file>' for path, text in texts.items()]
        return "\n\n".join([*blocks, case.input])

    async def _launch(self, prompt: str, scratch: Path) -> Finished:
        program = self._launcher.program(self.executable) or self.executable
        cwd = self._launcher.locate(self.cwd) if self.cwd else scratch / "workspace"
        if not self.cwd:
            cwd.mkdir()
        inline = fits_command_line(prompt, program)
        arguments = [
            *(("-p", prompt) if inline else ()),
            *("--output-format", "json", "--no-ask-user", "--no-auto-update"),
            *("--usage-output-file", str(scratch / "usage.json")),
            *(("--model", self.model) if self.model else ()),
            *(("--allow-all-tools",) if self.allow_all_tools else ()),
            *self.args,
        ]
        return await run_command(
            command_line(program, arguments),
            timeout=self.context.timeout(self.timeout_seconds),
            cwd=cwd,
            env=self._launcher.environment,
            stdin=b"" if inline else prompt.encode(errors="replace"),
            stdout_mb=self.context.limits.record_mb,
        )

    def _events(self, done: Finished, scratch: Path) -> Source:
        """What it printed, with the usage file as the closing event that a stored session has."""
        output = done.stdout.decode(errors="replace").rstrip()
        try:
            usage = Source(scratch / "usage.json", limits=self.context.limits).document
        except InputError:
            usage = None
        if isinstance(usage, dict):
            output += "\n" + as_text({"type": "session.shutdown", "data": usage, "parentId": None})
        path = scratch / "events.jsonl"
        path.write_bytes(f"{output}\n".encode(errors="replace"))
        return Source(path, limits=self.context.limits)


def _problem(run: Run, done: Finished) -> str | None:
    if done.code and not run.error:
        return str(done.failure("Copilot"))
    if done.code and done.last_words:
        return f"{run.error} It printed: {done.last_words}"
    if not run.error and not any(message.role == "assistant" for message in run.messages or ()):
        said = f" It printed: {done.last_words}" if done.last_words else ""
        return f"Copilot exited without a reply in its JSON events.{said}"
    return run.error
