"""The `cli` provider."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs

from evalcore import Case, Context, InputError, Run, Source, WorkError
from evalcore.support import Finished, run_command, to_json
from evalcore_cli._health import Healthcheck, check_url
from evalcore_cli._output import read_batch, read_run
from evalcore_cli._size import size_limit
from evalcore_cli._template import check_command, check_files_format, placeholders, render


@attrs.frozen(kw_only=True)
class _Request:
    """What one call of the command is about. `prompt_file` is the content of {PROMPT_FILE}."""

    id: str
    prompt: str = ""
    prompt_file: bytes = b""
    guidelines: Sequence[Path] = ()
    files: Sequence[Path] = ()
    trial: int = 0
    attempt: int = 0


@attrs.frozen(kw_only=True)
class CliTarget:
    """Launch a command for each case, and read its answer from {OUTPUT_FILE}.

    The file holds plain text, {"text": ...}, {"output_messages": [...]} or a log that a loader reads.

    command_template: run by sh (PowerShell on Windows). Its placeholders arrive as text, whatever
        they hold: {PROMPT}, {PROMPT_FILE}, {GUIDELINES}, {FILES}, {EVAL_ID}, {TRIAL}, {ATTEMPT}
        and {OUTPUT_FILE}.
    files_format: how each attachment appears in {FILES}, with {path} and {basename}.
    cwd: where it runs. By default the suite's folder, or without a suite the config's.
    env: variables to add to its environment.
    timeout_seconds: the limit for one call (120), unless --agent-timeout is given.
    healthcheck: tried once first. {type: command, command_template, cwd} or {type: http, url},
        with an optional timeout_seconds.
    provider_batching: one call answers all of a file's cases, as JSON lines with an `id` each.
    keep_temp_files: keep the prompt and output files; a run's `temp_files` says where.
    model: a label for its runs in results and reports.
    verbose: accepted for agentv's files, without effect.
    """

    command_template: str
    files_format: str = attrs.field(default="{path}", metadata={"aliases": ("attachments_format",)})
    cwd: str | None = None
    env: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    timeout_seconds: float | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(0))
    )
    healthcheck: Healthcheck | None = None
    provider_batching: bool = False
    keep_temp_files: bool = attrs.field(default=False, metadata={"aliases": ("keep_output_files",)})
    model: str | None = None
    verbose: bool = False
    context: Context

    def __attrs_post_init__(self) -> None:
        check_command(self.command_template)
        check_files_format(self.files_format)
        for name in self.env:
            if not name or "=" in name:
                raise ValueError(f"env has {name!r}, which cannot be a variable's name")
        for option, cwd in (
            ("cwd", self.cwd),
            ("healthcheck cwd", self.healthcheck and self.healthcheck.cwd),
        ):
            if cwd and not cwd.startswith("${{"):  # a variable need not be set for `validate`
                self.context.require_folder(self._folder(cwd), option)

    @property
    def batching(self) -> bool:
        return self.provider_batching

    async def start(self) -> None:
        check = self.healthcheck
        if check is None:
            return
        timeout = check.timeout_seconds or self.context.timeout(self.timeout_seconds)
        if check.type == "http":
            await check_url(check.url or "", timeout)
            return
        with self._workspace("output.json") as output:
            request = _Request(id="healthcheck")
            done = await self._launch(check.command_template or "", request, output, timeout, check.cwd)
            if done.code is None:
                problem = f"the health check timed out after {timeout:g} s. Raise its timeout_seconds."
                raise WorkError(f"{problem}{_last_words(done)}")
            if done.code:
                raise done.failure("the health check")

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        request = _Request(
            id=case.written_id,
            prompt=case.input,
            prompt_file=case.input.encode(errors="replace"),
            guidelines=case.guidelines,
            files=(*case.guidelines, *case.files),
            trial=trial,
            attempt=attempt,
        )
        with self._workspace("output.json") as output:
            return self._located(read_run(await self._ask(request, output), self.context), output)

    async def run_batch(self, cases: Sequence[Case], trial: int, attempt: int) -> dict[str, Run]:
        request = _Request(
            id="batch",
            prompt_file=b"".join(
                to_json({"id": one.written_id, "input": one.input}) + b"\n" for one in cases
            ),
            files=[file for case in cases for file in (*case.guidelines, *case.files)],
            trial=trial,
            attempt=attempt,
        )
        with self._workspace("output.jsonl") as output:
            ids = {case.written_id: case.id for case in cases}
            runs = read_batch(await self._ask(request, output), dict.fromkeys(ids))
            return {ids[own]: self._located(run, output) for own, run in runs.items() if own in ids}

    async def _ask(self, request: _Request, output: Path) -> Source:
        timeout = self.context.timeout(self.timeout_seconds)
        async with size_limit(output, self.context.limits.record_mb):
            done = await self._launch(self.command_template, request, output, timeout)
        if done.code != 0:
            raise done.failure("the agent")
        if not output.is_file():
            raise WorkError(
                "the agent exited without writing {OUTPUT_FILE}. If it prints its answer, end "
                f"command_template with > {{OUTPUT_FILE}}.{_last_words(done)}"
            )
        return Source(output, limits=self.context.limits)

    async def _launch(
        self, template: str, request: _Request, output: Path, timeout: float, cwd: str | None = None
    ) -> Finished:
        used = placeholders(template)
        prompt_file = output.with_name("prompt.txt")
        if "PROMPT_FILE" in used or self.keep_temp_files:
            prompt_file.write_bytes(request.prompt_file)
        values = {
            "PROMPT": request.prompt,
            "PROMPT_FILE": str(prompt_file),
            "GUIDELINES": self._guidelines(request.guidelines) if "GUIDELINES" in used else "",
            "EVAL_ID": request.id,
            "TRIAL": str(request.trial),
            "ATTEMPT": str(request.attempt),
            "OUTPUT_FILE": str(output),
        }
        script = render(template, values, list(dict.fromkeys(request.files)), self.files_format)
        env = {**self.context.env, **self.env}
        try:
            return await run_command(script, timeout=timeout, cwd=self._folder(cwd or self.cwd), env=env)
        except WorkError as error:
            raise WorkError(f"{error}{_way_round(error, used, values)}") from error

    def _guidelines(self, paths: Sequence[Path]) -> str:
        try:
            texts = [(path.name, Source(path, limits=self.context.limits).text().strip()) for path in paths]
        except InputError as error:
            raise WorkError(str(error)) from error
        return "\n\n".join(f'<file path="{name}">\n{text}\n</file>' for name, text in texts)

    def _folder(self, cwd: str | None) -> Path:
        home = self.context.roots[0] if self.context.roots else self.context.folder
        if not cwd:
            return home
        nearest = home / os.path.expanduser(cwd.replace("\\", "/"))
        return nearest if os.path.isdir(nearest) else self.context.find(cwd) or nearest

    @contextmanager
    def _workspace(self, name: str) -> Iterator[Path]:
        """The output file's path in a new private folder. Errors within are worded for the result."""
        folder = Path(tempfile.mkdtemp(prefix="evalcore-"))
        kept = f" Its files are in {folder}." if self.keep_temp_files else ""
        try:
            yield folder / name
        except InputError as error:
            line = f" at line {error.line}" if error.line else ""
            fix = kept or " Set keep_temp_files to look at it."
            raise WorkError(f"the agent's output cannot be read{line}: {error.message}{fix}") from error
        except WorkError as error:
            raise WorkError(f"{error}{kept}", error.details, error.retry) from error
        finally:
            if not self.keep_temp_files:
                shutil.rmtree(folder, ignore_errors=True)

    def _located(self, run: Run, output: Path) -> Run:
        if not self.keep_temp_files:
            return run
        return attrs.evolve(run, metadata={**run.metadata, "temp_files": str(output.parent)})


def _last_words(done: Finished) -> str:
    return f" It printed: {done.last_words}" if done.last_words else ""


def _way_round(error: WorkError, used: set[str], values: Mapping[str, str]) -> str:
    """The fix for a text that is too long or too odd for a command line."""
    texts = [name for name in ("PROMPT", "GUIDELINES") if name in used]
    if not texts or "command line" not in str(error):
        return ""
    if max(texts, key=lambda name: len(values[name])) == "GUIDELINES":
        return " Use {FILES} in place of {GUIDELINES}: it names the guideline files."
    return " Use {PROMPT_FILE} in place of {PROMPT}: it names a file that holds the prompt."
