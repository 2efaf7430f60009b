"""Running an agent's or a judge's program, within a time limit and bounded memory."""

import errno
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from evalcore._errors import WorkError

_SHOWN_CHARACTERS = 400


@attrs.frozen(kw_only=True)
class Finished:
    """How a program ended. `code` is None if it ran out of time. Of `stderr` only the end is kept."""

    code: int | None
    stdout: bytes
    stderr: bytes
    timeout: float

    @property
    def last_words(self) -> str:
        """The end of stderr, or else of stdout, short enough for a message."""
        return _ending(self.stderr, _SHOWN_CHARACTERS) or _ending(self.stdout, _SHOWN_CHARACTERS)

    def failure(self, who: str) -> WorkError:
        """The error for a program that did not exit with 0: how `who` ended, and the end of its output."""
        if self.code is None:
            how = f"timed out after {self.timeout:g} s (--agent-timeout raises the limit)"
        else:
            how = f"was ended by signal {-self.code}" if self.code < 0 else f"exited with code {self.code}"
        outputs = {"stderr": _ending(self.stderr, 4000), "stdout": _ending(self.stdout, 4000)}
        said = self.last_words
        return WorkError(f"{who} {how}{f': {said}' if said else '.'}", outputs, retry=self.code is None)


async def run_command(
    command: str | Sequence[str],
    *,
    timeout: float,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    stdin: bytes = b"",
    stdout_mb: float | None = None,
) -> Finished:
    """Run a program with its arguments, or text in the platform's shell: sh, or PowerShell on Windows.

    On a timeout or an interrupt, it is ended with all that it started. Only the end of stdout is
    kept, unless `stdout_mb` is given: then all is, and more than that raises WorkError. So does a
    program that cannot be started, with the OSError as its cause.
    """
    from evalcore._work.processes import supervise

    arguments = _in_shell(command) if isinstance(command, str) else list(command)
    most = None if stdout_mb is None else int(stdout_mb * (1 << 20))
    try:
        code, stdout, stderr = await supervise(arguments, timeout, cwd, env, stdin, most)
    except OSError as error:
        if error.errno == errno.E2BIG or getattr(error, "winerror", None) == 206:
            raise WorkError("the command line is too long for this system.") from error
        raise WorkError(f"cannot start {error.filename or arguments[0]}: {error.strerror}.") from error
    except ValueError as error:  # a NUL or half an emoji, which no command line can hold
        raise WorkError(f"the command line holds text that it cannot carry ({error}).") from error
    if most is not None and len(stdout) > most:
        raise WorkError(
            f"it printed more than the limit of {stdout_mb:g} MB. Raise it with --set limits.record_mb=N."
        )
    return Finished(code=code, stdout=stdout, stderr=stderr, timeout=timeout)


def shell_quote(text: str) -> str:
    """Text as one word for the shell of `run_command`, in which nothing is special."""
    if sys.platform == "win32":
        for quote in "'‘’‚‛":  # PowerShell takes each of these for a quote
            text = text.replace(quote, quote * 2)
        return f"'{text}'"
    return "'" + text.replace("'", "'\\''") + "'"


def _in_shell(command: str) -> list[str]:
    if sys.platform != "win32":
        return ["/bin/sh", "-c", command]
    from base64 import b64encode

    # Encoded, so that no quote is lost on the way; PowerShell would turn every failure's code into 1.
    script = f"{command}\nif (-not $?) {{ exit $(if ($LASTEXITCODE) {{ $LASTEXITCODE }} else {{ 127 }}) }}"
    encoded = b64encode(script.encode("utf-16-le")).decode()
    flags = ["-NoProfile", "-NonInteractive", "-OutputFormat", "Text"]
    return ["powershell", *flags, "-EncodedCommand", encoded]


def _ending(output: bytes, most: int) -> str:
    text = output[-8 * most :].decode(errors="replace").strip()
    # Not from the middle of a word: half a key would not be known for one, and hidden.
    return text if len(text) <= most else "..." + re.sub(r"^\S{0,200}", "", text[-most:])
