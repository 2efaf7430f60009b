"""What every command shares: how errors, warnings and interrupts reach the user."""

import atexit
import gc
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

import click

from evalcore._errors import EvalWarning, InputError, Interrupted, StopRun, WorkError
from evalcore._secrets import HIDDEN, Secrets
from evalcore._terminal import echo
from evalcore._text import printable

INTERRUPTED = 130
_MOST_WARNINGS = 40
_SECRET_SETTING = r"(?is)(\.\w*(?:key|token|secret|password|headers)=)(?!\$\{\{).+"


def main(command: click.Command | None = None, args: Sequence[str] | None = None) -> NoReturn:
    """Run `evalcore`, or a click command of yours in its manner, and exit with the code that it returns.

    InputError becomes a message and exit code 2. If the command starts runs, give it an option
    `--resume DIR`: that is what the user is told to add after an interrupt.
    """
    from evalcore._cli.group import evalcore

    if args is None:  # the process is ours
        _spare_the_collector()
    command, args = command or evalcore, list(sys.argv[1:] if args is None else args)
    name = command.name or "evalcore"
    with _warnings_as_notes(), _ending_as_interrupt():
        try:
            with command.make_context(name, list(args), max_content_width=110) as context:
                context.meta["command_line"] = [name, *args]
                code = command.invoke(context)
        except click.exceptions.Exit as done:
            code = done.exit_code
        except click.ClickException as error:
            error.show()
            code = error.exit_code
        except (InputError, StopRun, WorkError) as error:
            _say("Error", "red", str(error))
            code = 2 if isinstance(error, InputError) else 3
        except OSError as error:
            _say("Error", "red", f"{error.filename}: {error.strerror}." if error.filename else str(error))
            code = 3
        except Interrupted as interrupt:
            say_how_to_resume([name, *args], interrupt.out, ["--resume"], [])
            code = INTERRUPTED
        except (KeyboardInterrupt, click.Abort):
            echo("Interrupted.", err=True)
            code = INTERRUPTED
        except Exception:  # left to Python, it would exit with 1, which means a missed gate
            import traceback

            _say("Error", "red", f"this is a bug in evalcore or a plugin.\n{traceback.format_exc()}")
            code = 3
    sys.exit(code or 0)


def say_how_to_resume(line: Sequence[str], out: Path, before: Sequence[str], after: Sequence[str]) -> None:
    """The same command line, with `out` between the flags `before` and `after`."""
    import shlex
    from subprocess import list2cmdline

    kept, words = [], iter(line)
    for word in words:
        if word in before:
            next(words, None)
        elif word not in after and word.partition("=")[0] not in before:
            kept.append(re.sub(_SECRET_SETTING, rf"\1{HIDDEN}", word))
    join = list2cmdline if os.name == "nt" else shlex.join
    command = Secrets().hide(join([*kept, *before, str(out), *after]))
    echo(f"What was done is kept. To finish the rest:\n  {printable(command)}", err=True)


def _spare_the_collector() -> None:
    """Records hold no cycles, and neither they nor the modules need looking through again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def _say(kind: str, colour: str, message: str) -> None:
    echo(f"{click.style(f'{kind}:', fg=colour, bold=True)} {printable(Secrets().hide(message))}", err=True)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    seen: set[str] = set()
    show_others = warnings.showwarning

    def show(message: Warning | str, *arguments: Any, **keywords: Any) -> None:
        if not isinstance(message, EvalWarning):
            show_others(message, *arguments, **keywords)
        elif str(message) not in seen and len(seen) <= _MOST_WARNINGS:
            seen.add(str(message))
            _say("Warning", "yellow", str(message) if len(seen) <= _MOST_WARNINGS else "there are more.")

    with warnings.catch_warnings():
        warnings.simplefilter("always", EvalWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _ending_as_interrupt() -> Iterator[None]:
    """A CI job's cancellation or a closed terminal is handled as Ctrl-C is."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    taken = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]  # mind nohup
    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
