"""Printing that never ends a run, whatever the console can show."""

import errno
import os
import sys

import click


def echo(text: str = "", *, err: bool = False) -> None:
    """Print a line. Styles from `click.style` show on a terminal, unless NO_COLOR is set."""
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    text = text.encode(encoding, "backslashreplace").decode(encoding)
    try:
        click.echo(text, stream, color=False if os.environ.get("NO_COLOR") else None)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows' closed pipe
            raise
        # As under `| head`: the rest is not wanted, but the exit code is.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
