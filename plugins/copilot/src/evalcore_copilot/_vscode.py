"""The `vscode` and `vscode-insiders` providers."""

import asyncio
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

import attrs

from evalcore import Case, Context, InputError, Run, Source, WorkError
from evalcore.support import run_command, write_file
from evalcore_copilot._launching import command_line, fits_command_line
from evalcore_copilot._logs import keep_log
from evalcore_copilot._watching import Watcher, user_data_folder
from evalcore_copilot._workspace import add_stop_hook, make_workspace, read_template
from evalcore_messages import Launcher


@attrs.frozen(kw_only=True)
class VSCodeTarget:
    """Ask Copilot Chat in VS Code, one case at a time. Not yet tried on a live VS Code.

    vscode_cmd: the program's name or path (code, or code-insiders).
    workspace_template: a folder or .code-workspace file, copied for each run. Else the folder is empty.
    subagent_root: holds the scratch workspaces (~/.evalcore/vscode). Trust it once in VS Code.
    mode: the chat's mode: agent, ask, edit or the name of a custom one.
    user_data_dir: where VS Code keeps its data, if not in the usual place.
    env: variables to add to the program's environment.
    timeout_seconds: the limit for one run (600), unless --agent-timeout is given.
    keep_workspace: keep each scratch workspace; a run's `workspace` says where.
    log_dir: where each run's log is kept (.evalcore/logs/vscode); a run's `log` names its file.
    model: a label for runs whose log names none. The model itself is chosen in VS Code.
    dry_run: launch nothing; each run is an error that says so.
    wait, provider_batching: accepted for agentv's files, without effect.
    """

    max_workers: ClassVar[int] = 1
    _usual_program: ClassVar[str] = "code"
    _product: ClassVar[str] = "Code"

    vscode_cmd: str | None = attrs.field(default=None, metadata={"aliases": ("command", "executable")})
    workspace_template: str | None = None
    subagent_root: str = "~/.evalcore/vscode"
    mode: str = "agent"
    user_data_dir: Path | None = None
    env: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    timeout_seconds: float = attrs.field(default=600, validator=attrs.validators.gt(0))
    keep_workspace: bool = False
    log_dir: Path | None = None
    model: str | None = None
    dry_run: bool = False
    wait: bool = True
    provider_batching: bool = False
    context: Context

    def __attrs_post_init__(self) -> None:
        self._launcher.check()
        if self.context.checking:
            return
        if self._template:
            try:
                read_template(self._template)
            except (InputError, ValueError) as error:
                raise ValueError(f"`workspace_template`: {error}") from error
        if self._program is None and not self.dry_run:
            raise ValueError(
                f"`vscode_cmd` names {self.vscode_cmd or self._usual_program!r}, which is not a program "
                "that can be found. Put VS Code's command on the PATH, or give its path."
            )

    @property
    def _launcher(self) -> Launcher:
        return Launcher(self.context, self.env)

    @property
    def _program(self) -> str | None:
        return self._launcher.program(self.vscode_cmd or self._usual_program)

    @property
    def _template(self) -> Path | None:
        return self._launcher.locate(self.workspace_template) if self.workspace_template else None

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        if self.dry_run:
            raise WorkError("VS Code was not launched, because the target sets dry_run. Remove that to run.")
        root = self._launcher.locate(self.subagent_root)
        try:
            root.mkdir(parents=True, exist_ok=True)
            workspace = Path(tempfile.mkdtemp(prefix="run-", dir=root), "workspace")
        except OSError as error:
            raise WorkError(f"cannot write in {root}: {error.strerror}. Change subagent_root.") from error
        try:
            run, source = await self._ask(case, workspace)
            records = [source.text()] if source.document else [line for _, line in source.lines()]
        finally:
            if not self.keep_workspace:
                shutil.rmtree(workspace.parent, ignore_errors=True)
        kept = {"workspace": str(workspace)} if self.keep_workspace else {}
        run = attrs.evolve(
            run,
            input=case.input,
            runner=None,
            model=run.model or self.model,
            metadata={**run.metadata, **kept},
        )
        return keep_log(run, records, self.log_dir or Path(".evalcore/logs/vscode"), case, self.context)

    async def _ask(self, case: Case, workspace: Path) -> tuple[Run, Source]:
        try:
            await asyncio.to_thread(make_workspace, workspace, self._template)
            stop_report = add_stop_hook(workspace)
        except (InputError, OSError, ValueError) as error:
            raise WorkError(f"cannot make the workspace from workspace_template: {error}") from error
        timeout = self.context.timeout(self.timeout_seconds)
        deadline = time.monotonic() + timeout
        command = self._command(case, workspace)
        done = await run_command(command, timeout=timeout, cwd=workspace, env=self._launcher.environment)
        if done.code != 0:
            raise done.failure("VS Code")
        user_data = self.user_data_dir or user_data_folder(self._product, self._launcher.environment)
        watcher, pause = Watcher(workspace, stop_report, user_data, self.context), 0.02
        while True:
            left = deadline - time.monotonic()
            if found := await asyncio.to_thread(watcher.look, last_time=left <= 0):
                return found
            if left <= 0:  # not retried, since its window may still be at work
                raise WorkError(
                    f"VS Code timed out after {timeout:g} s (--agent-timeout raises the limit): no Stop hook "
                    f"gave a transcript, and {user_data} has no finished chat for the workspace. See whether "
                    f"its window waits for a sign-in, an approval or your trust in {workspace.parent.parent}."
                )
            await asyncio.sleep(min(pause := min(pause * 2, 1), left))

    def _command(self, case: Case, workspace: Path) -> list[str]:
        """With --new-window, --reuse-window or --profile, VS Code would not open the working folder."""
        program = self._program or self._usual_program
        prompt = str(case.metadata.get("agent_question", case.input))
        files = list(dict.fromkeys((*case.guidelines, *case.files)))
        if prompt == "chat" or not fits_command_line(prompt, program):  # VS Code drops each word `chat`
            files.append(workspace.parent / "request.md")
            write_file(files[-1], prompt)
            prompt = "Do what the attached request.md asks."
        attached = [word for file in files for word in ("--add-file", str(file))]
        return command_line(program, ["chat", "--mode", self.mode, *attached, prompt])


@attrs.frozen(kw_only=True)
class InsidersTarget(VSCodeTarget):
    __doc__ = VSCodeTarget.__doc__

    _usual_program: ClassVar[str] = "code-insiders"
    _product: ClassVar[str] = "Code - Insiders"
