"""Which runs and agents are the two sides."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from evalcore import InputError
from evalcore.support import agent_name, count, stored_runs
from evalcore_compare._stored import Agent, StoredRun, read_run
from evalcore_compare._wording import some

_HOW = "Choose with --agent NAME --agent NAME: A's first, then B's."


@attrs.frozen
class Side:
    """Each of `agents` is paired with the one at its position on the other side."""

    run: StoredRun
    agents: tuple[Agent, ...]
    unmatched: tuple[Agent, ...] = ()


def choose_sides(folders: Sequence[Path], names: Sequence[str], *, ordered: bool) -> tuple[Side, Side]:
    """With `ordered` it matters which side is A, so that is never guessed."""
    chosen = list(folders) or stored_runs()[-2:]
    if not chosen:
        raise InputError("no run is stored here. Name two folders that `evalcore run` printed.")
    last = _read(chosen[-1])
    holds_both = len(set(names)) == 2 and all(_matches(last, name) for name in names)
    if len(chosen) == 1 or (holds_both and not folders):
        return _within(last, names, ordered)
    first = _read(chosen[0])
    if names:
        return Side(first, (_find(first, names[0]),)), Side(last, (_find(last, names[-1]),))
    if len(first.agents) == len(last.agents) == 1:
        return Side(first, tuple(first.agents)), Side(last, tuple(last.agents))
    shared = tuple(sorted(first.agents.keys() & last.agents.keys(), key=_order))
    if not shared:
        raise InputError(f"the runs share no agent. A has {_listed(first)}; B has {_listed(last)}. {_HOW}")
    a, b = (Side(run, shared, tuple(one for one in run.agents if one not in shared)) for run in (first, last))
    return a, b


def _read(folder: Path) -> StoredRun:
    run = read_run(folder)
    if not run.agents:
        raise InputError(
            "holds no results to compare. Finish the run with --resume, or name another.", folder
        )
    return run


def _within(run: StoredRun, names: Sequence[str], ordered: bool) -> tuple[Side, Side]:
    if len(run.agents) == 1:
        problem = "is one run of one agent, so there is nothing to compare it with"
        raise InputError(f"{problem}. Name two runs: evalcore compare A B.", run.folder)
    if len(names) == 2:
        a, b = (_find(run, name) for name in names)
    elif len(run.agents) == 2 and not names and not ordered:
        a, b = sorted(run.agents, key=_order)
    else:
        raise InputError(f"has {count(len(run.agents), 'agent')}: {_listed(run)}. {_HOW}", run.folder)
    if a == b:
        raise InputError(f"both sides are {agent_name(*a)!r}. Name two of: {_listed(run)}.", run.folder)
    return Side(run, (a,)), Side(run, (b,))


def _find(run: StoredRun, name: str) -> Agent:
    found = _matches(run, name)
    if len(found) != 1:
        problem = "several agents" if found else "no agent"
        raise InputError(f"has {problem} called {name!r}. Give --agent one of: {_listed(run)}.", run.folder)
    return found[0]


def _matches(run: StoredRun, name: str) -> list[Agent]:
    exact = [agent for agent in run.agents if agent_name(*agent) == name]
    return exact or [agent for agent in run.agents if name in agent]


def _order(agent: Agent) -> tuple[str, str]:
    return agent_name(*agent), agent[0] or ""


def _listed(run: StoredRun) -> str:
    return some([repr(agent_name(*agent)) for agent in sorted(run.agents, key=_order)], 20)
