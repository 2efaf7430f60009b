"""Which files and records make up one run."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from evalcore import InputError, Run, Source
from evalcore_claude_code._session import Session, agent_id_in
from evalcore_messages import Transcript

_FILE_SAFE = re.compile(r"[\w-]{1,100}")
_MOST_SESSIONS = 10_000

# The sub-agents that each session heard from. To read it again for each of them would be quadratic.
_outcomes: dict[tuple[Path, int, int], set[str | None]] = {}


def read_log(source: Source) -> list[Run] | None:
    """A run for each session: printed output may hold several, one after another."""
    if source.named:
        return list(_runs(source))
    if _is_read_with_its_session(source):
        return []
    return list(_runs(source)) or None  # left unclaimed, a file without a turn is counted as skipped


def _runs(source: Source) -> Iterator[Run]:
    damage, session = Transcript(), Session()
    children = _SubagentFiles(source)
    for record in damage.records(source):
        if session.is_ended_by(record):
            yield session.run(damage.warnings)
            damage.warnings.clear()
            session = Session()
        if (agent_id := agent_id_in(record)) is not None:
            session.name_agent(agent_id, record)
            children.read(agent_id, session)
        session.add(record)
    children.read_the_rest(session)
    if session.has_begun or damage.warnings:
        yield session.run(damage.warnings)


class _SubagentFiles:
    """They are in SESSION/subagents, or beside the session's file in older versions."""

    def __init__(self, source: Source) -> None:
        self._source = source
        folder = source.path.parent / source.path.stem / "subagents"
        self._unread = {path.stem: path for path in sorted(folder.rglob("agent-*.jsonl"))}
        self._seen = {source.path.stem}

    def read(self, agent_id: str, session: Session) -> None:
        stem = f"agent-{agent_id}"
        if stem in self._seen or not _FILE_SAFE.fullmatch(agent_id):
            return
        self._seen.add(stem)
        path = self._unread.pop(stem, self._source.path.with_name(f"{stem}.jsonl"))
        if os.path.isfile(path):
            self._add(path, session)
        elif not session.has_heard_from(agent_id):
            session.missing_agents.append(agent_id)

    def read_the_rest(self, session: Session) -> None:
        for path in self._unread.values():
            self._add(path, session)

    def _add(self, path: Path, session: Session) -> None:
        damage = Transcript()
        try:
            for record in damage.records(self._source.other(path)):
                session.add({**record, "isSidechain": True})
        except InputError as error:
            damage.warnings.append(error.message)
        session.warnings += [f"{path.name}: {warning}" for warning in damage.warnings]


def _is_read_with_its_session(source: Source) -> bool:
    if not source.path.match("agent-*.jsonl"):
        return False
    path = source.path.absolute()
    sessions = (f"{folder.parent}.jsonl" for folder in path.parents if folder.name == "subagents")
    if any(map(os.path.isfile, sessions)):
        return True
    first: Mapping[str, Any] = next(one for one in source.head if isinstance(one, dict))
    if first.get("isSidechain") is not True or not _FILE_SAFE.fullmatch(name := str(first.get("sessionId"))):
        return False
    session = path.with_name(f"{name}.jsonl")
    return session != path and _has_outcome_of(path.stem.removeprefix("agent-"), source.other(session))


def _has_outcome_of(agent_id: str, session: Source) -> bool:
    """A session finds a file beside it only by this, which an interrupted sub-agent never leaves."""
    try:
        stat = session.path.stat()
    except OSError:
        return False
    version = session.path.absolute(), stat.st_mtime_ns, stat.st_size
    if (outcomes := _outcomes.get(version)) is None:
        if len(_outcomes) >= _MOST_SESSIONS:
            _outcomes.clear()
        outcomes = _outcomes[version] = set()
        with suppress(InputError):
            outcomes.update(map(agent_id_in, Transcript().records(session)))
    return agent_id in outcomes
