"""The `codex` provider."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import attrs

from evalcore import Case, Context, InputError, Run, Source, WorkError, hookimpl
from evalcore.support import Finished, run_command
from evalcore_codex._logs import events_log, keep_log, summary_log
from evalcore_codex._stream import read_stream
from evalcore_codex._thread import CUT_OFF
from evalcore_messages import Launcher

_FORMAT_VARIABLE = "AGENTV_CODEX_LOG_FORMAT"


@attrs.frozen(kw_only=True)
class CodexTarget:
    """Launch `codex exec --json` for each case, and read its answer, tool calls and usage.

    Codex keeps the login, settings and permissions that it has. To let it write, ask for that:
    args = ["--sandbox", "workspace-write"].

    executable: the program, by name or path.
    args: more arguments for `codex exec`.
    model: passed as --model, and recorded with the runs.
    cwd: where it works. By default an empty folder for each run, removed afterwards.
    env: variables to add to its environment, such as CODEX_HOME.
    timeout_seconds: the limit for one call (120), unless --agent-timeout is given.
    log_dir: where a log of each call is kept (.agentv/logs/codex in the current folder).
        AGENTV_CODEX_STREAM_LOGS=false keeps none.
    log_format: json for the event stream, which can be scored again, or summary for readable text.
        By default AGENTV_CODEX_LOG_FORMAT, else json.
    """

    executable: str = attrs.field(default="codex", metadata={"aliases": ("command", "binary")})
    args: tuple[str, ...] = attrs.field(default=(), metadata={"aliases": ("arguments",)})
    model: str | None = None
    cwd: str | None = None
    env: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    timeout_seconds: float | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(0))
    )
    log_dir: str | None = attrs.field(default=None, metadata={"aliases": ("log_directory",)})
    log_format: Literal["summary", "json"] | None = attrs.field(
        default=None, metadata={"aliases": ("log_output_format",)}
    )
    context: Context

    def __attrs_post_init__(self) -> None:
        self._launcher.check(self.cwd)
        if self.context.checking:
            return
        if self._log_format not in ("summary", "json"):
            raise ValueError(f"{_FORMAT_VARIABLE} is {self._log_format!r}. Set it to summary or json.")
        if self._launcher.program(self.executable) is None:
            raise ValueError(
                f"`executable`: no program {self.executable!r} was found. Install Codex with "
                "`npm install -g @openai/codex`, or give the program's path, with any arguments in `args`."
            )

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        model = ("--model", self.model) if self.model else ()
        flags = ("--json", "--color", "never", "--skip-git-repo-check", *model, *self.args)
        with tempfile.TemporaryDirectory(prefix="evalcore-", ignore_cleanup_errors=True) as scratch:
            workspace = Path(scratch, "workspace")
            workspace.mkdir()
            done = await run_command(
                [self._launcher.program(self.executable) or self.executable, "exec", *flags, "-"],
                timeout=self.context.timeout(self.timeout_seconds),
                cwd=self._launcher.locate(self.cwd) if self.cwd else workspace,
                env=self._launcher.environment,
                stdin=_prompt(case).encode(errors="replace"),
                stdout_mb=self.context.limits.record_mb,
            )
            run = self._read(done.stdout, Path(scratch, "events.jsonl"))
        log = self._keep_log(f"{case.id}_trial-{trial}_attempt-{attempt}", done, run)
        if failure := _failure(run, done):
            where = f" Its log is {log}" if log else ""
            if done.code is None or not run.error:
                raise WorkError(f"{failure}{where}", failure.details, failure.retry)
            # The calls made and the tokens spent before a fatal event are worth keeping.
            run = attrs.evolve(run, error=f"{str(failure).rstrip('.')}.{where}")
        return attrs.evolve(run, metadata={"thread_id": run.run_id, **({"log": str(log)} if log else {})})

    def _read(self, stdout: bytes, path: Path) -> Run:
        path.write_bytes(stdout.decode(errors="replace").encode())
        try:
            return list(read_stream(Source(path, limits=self.context.limits)))[-1]
        except InputError as error:
            return Run(error=f"Codex's output cannot be read: {error.message}")

    def _keep_log(self, name: str, done: Finished, run: Run) -> Path | None:
        if self._variable("AGENTV_CODEX_STREAM_LOGS") in ("false", "0", "off", "no"):
            return None
        folder = self.context.folder / os.path.expanduser(self.log_dir) if self.log_dir else None
        folder, hide = folder or Path(".agentv/logs/codex"), self._launcher.hide
        if self._log_format == "summary":
            return keep_log(folder, name, ".log", summary_log(run, done.stderr, hide))
        return keep_log(folder, name, ".jsonl", events_log(done.stdout, hide)) if done.stdout else None

    @property
    def _launcher(self) -> Launcher:
        return Launcher(self.context, self.env)

    @property
    def _log_format(self) -> str:
        return self.log_format or self._variable(_FORMAT_VARIABLE) or "json"

    def _variable(self, name: str) -> str:
        return self._launcher.environment.get(name, "").strip().lower()


def _prompt(case: Case) -> str:
    """The question, after links to the attachments: Codex reads files itself."""
    question = str(case.metadata.get("agent_question", case.input))
    sections = [
        f"{heading}\n" + "\n".join(f"* [{path.name}]({path.absolute().as_uri()})" for path in paths)
        for heading, paths in (
            ("First read these guideline files, and follow them:", case.guidelines),
            ("First read these input files:", case.files),
        )
        if paths
    ]
    return "\n\n".join([*sections, f"[[ ## user_query ## ]]\n{question}"]) if sections else question


def _failure(run: Run, done: Finished) -> WorkError | None:
    if done.code is not None and run.error:
        return WorkError(run.error)
    if done.code != 0:
        return done.failure("Codex")
    if CUT_OFF in run.warnings and not run.answer:
        printed = f" It printed: {done.last_words}" if done.last_words else ""
        return WorkError(f"Codex exited without finishing a turn. Check `executable` and `args`.{printed}")
    return None


@hookimpl
def evalcore_targets() -> dict[str, type]:
    return {"codex": CodexTarget, "codex-cli": CodexTarget}
