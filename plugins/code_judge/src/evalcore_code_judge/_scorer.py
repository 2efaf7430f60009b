"""The options of code_judge, and running its script."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import attrs

from evalcore import Case, Context, Run, Score
from evalcore.support import Finished, run_command, shell_quote
from evalcore_code_judge._code import find_code
from evalcore_code_judge._findings import from_exit_code, from_json
from evalcore_code_judge._request import request

_PLACEHOLDER = "{ANSWER_FILE}"
# Quotes or a `$` that the user added are taken too, since the path comes quoted.
_IN_SHELL = re.compile(r"""(["']?)\$?\{ANSWER_FILE\}\1""")
_PY_COMPILE = re.compile(r"""\s-m\s*py_compile(\s+["']?\{ANSWER_FILE\}["']?)?\s*$""")


@attrs.frozen(kw_only=True)
class CodeJudge:
    """Score an answer with a script of your own.

    The script gets the case and the run as one JSON object on stdin, and prints
    {"score": 0 to 1, "hits": [...], "misses": [...], "reasoning": "..."}. Only `score` is needed.

    script: a shell command, or a list of a program and its arguments. {ANSWER_FILE} becomes the
        path of a file that holds the answer's code.
    cwd: the folder to run in. By default, that of the file which gives these options.
    timeout_seconds: how long it may take. 120 by default; --agent-timeout overrides it.
    protocol: `json`, or `exit_code`, where exit 0 passes and the file's path is appended if the
        script has no {ANSWER_FILE}. A script that ends in `-m py_compile` has `exit_code` by default.
    language: which of the answer's fenced blocks are its code. By default, python for py_compile,
        and otherwise the language of the longest block.
    file_name: the name of that file. By default `answer`, with the language's usual suffix.
    """

    script: str | tuple[str, ...] = attrs.field(metadata={"aliases": ("command",)})
    cwd: Path | None = None
    timeout_seconds: float | None = attrs.field(
        default=None,
        validator=attrs.validators.optional(attrs.validators.gt(0)),
        metadata={"aliases": ("timeout",)},
    )
    protocol: Literal["json", "exit_code"] | None = None
    language: str | None = None
    file_name: str | None = None
    context: Context = attrs.field(factory=Context)

    def __attrs_post_init__(self) -> None:
        if not self._line.strip():
            raise ValueError("`script` is empty. Give a command, such as `python check.py`.")
        name = self.file_name
        if name is not None and (not name.strip(". ") or re.search(r"[/\\:\0]", name)):
            raise ValueError(f"`file_name` must be a name with no folder, such as Main.java, not {name!r}.")
        self.context.require_folder(self.cwd, "cwd")

    @property
    def _line(self) -> str:
        return self.script if isinstance(self.script, str) else " ".join(self.script)

    async def score(self, case: Case, run: Run) -> Score:
        compiles = _PY_COMPILE.search(self._line) is not None
        by_exit_code = self.protocol == "exit_code" or (self.protocol is None and compiles)
        if not by_exit_code and _PLACEHOLDER not in self._line:
            return from_json(await self._run(self.script, case, run, whole_output=True))
        language = self.language or ("python" if compiles else None)
        code = find_code(run.answer, language)
        if by_exit_code and not code.text.strip():  # most checkers would pass an empty file
            reason = f"the answer holds no {f'{language} ' if language else ''}code"
            return Score.check(False, reason, {"hits": [], "misses": [reason]})
        with TemporaryDirectory(prefix="evalcore-", ignore_cleanup_errors=True) as folder:
            file = Path(folder, self.file_name or f"answer{code.suffix}")
            file.write_bytes(code.text.encode(errors="backslashreplace"))
            finished = await self._run(self._with_file(file), case, run, whole_output=not by_exit_code)
        return from_exit_code(finished, file) if by_exit_code else from_json(finished)

    def _with_file(self, file: Path) -> str | tuple[str, ...]:
        script, path = self.script, str(file)
        if _PLACEHOLDER not in self._line:
            return f"{script.rstrip()} {shell_quote(path)}" if isinstance(script, str) else (*script, path)
        if isinstance(script, str):
            return _IN_SHELL.sub(lambda _: shell_quote(path), script)
        return tuple(word.replace(_PLACEHOLDER, path) for word in script)

    async def _run(
        self, command: str | tuple[str, ...], case: Case, run: Run, *, whole_output: bool
    ) -> Finished:
        context = self.context
        return await run_command(
            command,
            timeout=context.timeout(self.timeout_seconds),
            cwd=self.cwd or context.folder,
            env=context.env,
            stdin=request(case, run),
            stdout_mb=context.limits.record_mb if whole_output else None,
        )
