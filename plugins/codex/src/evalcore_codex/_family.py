"""Joining a session's rollout with those of its sub-agents, each of which has a file of its own."""

import heapq
import os
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path

import attrs

from evalcore import InputError, Message, Run, Source
from evalcore.support import one_line
from evalcore_codex._rollout import Rollout
from evalcore_codex._thread import read_threads

_ID_LENGTH = 36  # a UUID, which ends the file's name


def read_rollout(source: Source) -> Iterator[Run]:
    for rollout in read_threads(source, Rollout):
        yield _with_sub_agents(rollout, source) if rollout.children else rollout.run()


def _with_sub_agents(main: Rollout, source: Source) -> Run:
    run, files = main.run(), _rollouts_near(source.path)
    traces, warnings = [run.messages or ()], list(run.warnings)
    waiting, seen = list(main.children), {main.thread.id}
    for thread_id in waiting:  # grows as sub-agents turn out to have their own
        if thread_id in seen:
            continue
        seen.add(thread_id)
        try:
            if thread_id not in files:
                raise InputError("its rollout is not beside this one. Copy it here, under its own name.")
            child = next(read_threads(source.other(files[thread_id]), Rollout))
        except InputError as error:
            warnings.append(f"the calls of sub-agent {one_line(thread_id)} are left out: {error}")
            continue
        name, own = child.name or thread_id, child.run()
        traces.append(tuple(_made_by(name, one) for one in own.messages or () if one.tool_calls))
        warnings += [f"sub-agent {one_line(name)}: {warning}" for warning in own.warnings]
        waiting += child.children
    return attrs.evolve(run, messages=tuple(heapq.merge(*traces, key=_time_of)), warnings=tuple(warnings))


def _time_of(message: Message) -> str:
    return (message.tool_calls[0] if message.tool_calls else message).timestamp or ""


def _made_by(agent: str, message: Message) -> Message:
    calls = tuple(attrs.evolve(call, agent=agent) for call in message.tool_calls)
    return attrs.evolve(message, name=agent, tool_calls=calls)


def _rollouts_near(path: Path) -> Mapping[str, Path]:
    """By thread id, the files in this folder and, as a session may pass midnight, in the next day's."""
    folder = path.absolute().parent
    folders = [folder]
    with suppress(ValueError, OverflowError, IndexError):
        next_day = date.fromisoformat("-".join(folder.parts[-3:])) + timedelta(days=1)
        folders.append(folder.parents[2] / f"{next_day:%Y/%m/%d}")
    files: ChainMap[str, Path] = ChainMap()
    for one in folders:
        with suppress(OSError):
            files = files.new_child(_rollouts_in(one, one.stat().st_mtime_ns))
    return files


@lru_cache(maxsize=4)
def _rollouts_in(folder: Path, _changed_at: int) -> dict[str, Path]:
    """Kept until the folder changes, since to list it for each of its sessions would be quadratic."""
    names = (name for name in os.listdir(folder) if name.endswith(".jsonl"))
    return {name.removesuffix(".jsonl")[-_ID_LENGTH:]: folder / name for name in names}
