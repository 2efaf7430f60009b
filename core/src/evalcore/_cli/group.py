"""The `evalcore` command, which imports only the subcommand that is called."""

import os
from importlib import import_module

import click

from evalcore._errors import InputError, closest, suggest
from evalcore._setup.plugins import Registry

_OWN = ("run", "init", "validate", "plugins", "trace", "report", "new")
_MEANT = {"help": "--help", "version": "--version", "score": "run", "evaluate": "run", "list": "plugins"}


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if error.possibilities:
                raise
            flag = error.option_name
            ctx.fail(f"a command comes before {flag}, as in: evalcore run {flag} ...")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys([*_OWN, *_registry(ctx).names("command")]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        command: click.Command
        if cmd_name in _OWN:
            command = import_module(f"evalcore._cli.{cmd_name}").command
        elif cmd_name in (names := self.list_commands(ctx)):
            try:
                command = _registry(ctx).component("command", cmd_name)
            except InputError as problem:
                command = _broken(cmd_name, problem)
        else:
            ctx.fail(f"there is no command {cmd_name!r}. {_instead(cmd_name, names)}")
        return command


def _instead(word: str, commands: list[str]) -> str:
    if word in _MEANT:
        return f"Did you mean `evalcore {_MEANT[word]}`?"
    if os.path.exists(word) or (not closest(word, commands) and any(mark in word for mark in "./\\")):
        return f"To score it: evalcore run {word}"
    return suggest(word, commands)


def _registry(context: click.Context) -> Registry:
    registry: Registry = context.meta.setdefault("registry", Registry())
    return registry


def _broken(name: str, problem: InputError) -> click.Command:
    """A broken plugin must not take `--help` with it."""

    def fail() -> None:
        raise problem

    settings = {"ignore_unknown_options": True, "allow_extra_args": True}
    return click.Command(name, settings, callback=fail, help="(failed to load)", add_help_option=False)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="evalcore-core", prog_name="evalcore")
def evalcore() -> None:
    """Score what AI agents did.

    Start with `evalcore init`, then `evalcore run`. `evalcore COMMAND --help` explains a command.
    """
