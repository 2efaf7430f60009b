"""Finding and building a case's live agent and its judge."""

from typing import Any

import attrs

from evalcore._errors import InputError, closest, suggest
from evalcore._records import Case, Spec
from evalcore._setup.components import Components
from evalcore._setup.options import read_options, takes_context
from evalcore._work.agent import Agent
from evalcore._work.cache import ReplyCache
from evalcore._work.judge import Judge

_AGENTS_AT_ONCE = 4
_JUDGES_AT_ONCE = 8
_COMMON = ("judge_target", "judgeTarget", "workers")
_SET_A_JUDGE = 'Set one with --judge PROVIDER/MODEL, or with judge = "openai/gpt-5-mini" in evalcore.toml.'
_OR_GIVE = "Or give saved runs with --runs PATH."
_DEFINE_A_TARGET = "Define an agent in evalcore.toml as [target.NAME], or in targets.yaml."
_SCRIPTS = (".py", ".sh", ".js", ".ts", ".ps1", ".bat", ".exe")
_DEFINE_A_COMMAND = (
    'To run a program, write [target.my_agent] in evalcore.toml, with provider = "cli" and a '
    'command_template such as "python agent.py {PROMPT} {OUTPUT_FILE}". Then use the name my_agent.'
)


class Targets:
    """Targets are named by a suite, by the config, as `provider/model` or by their provider alone."""

    def __init__(self, components: Components) -> None:
        self._components, self._settings = components, components.settings
        self._agents: dict[Any, Agent] = {}
        self._judges: dict[Any, Judge] = {}
        self.asked: list[tuple[str, Case]] = []  # for other processes to try before any work
        self._cache = ReplyCache(components.secrets) if self._settings.cache else None

    @property
    def agents(self) -> list[Agent]:
        return list(self._agents.values())

    @property
    def judges(self) -> list[Judge]:
        return list(self._judges.values())

    @property
    def most_workers(self) -> int:
        """Enough calls in flight for any of the agents and judges."""
        agents, judges = [one.workers for one in self.agents], [one._workers for one in self.judges]
        return max([_JUDGES_AT_ONCE, *agents, *judges])

    def knows(self, case: Case) -> bool:
        wanted = self._settings.target or case.target
        return isinstance(wanted, str) and self._definition(wanted, case) is not None

    def agent(self, case: Case) -> Agent:
        """Raises InputError."""
        wanted = self._settings.target or case.target
        if wanted is None:
            raise InputError(f"case {case.id!r} has no run. Give --runs PATH or --target NAME.", case.path)
        key = _key(wanted, case)
        if key not in self._agents:
            name, target, workers = self.build(wanted, case)
            if not hasattr(target, "run"):
                raise InputError(f"the target {name!r} can only judge. Choose another with --target.")
            workers = self._settings.workers or workers or _AGENTS_AT_ONCE
            self._agents[key] = Agent(
                name=name,
                target=target,
                workers=min(workers, getattr(target, "max_workers", None) or workers),
                retries=self._settings.max_retries,
                timeout=None if takes_context(type(target)) else self._components.context().timeout(),
            )
        return self._agents[key]

    def judge(self, case: Case, own: Any, asker: str) -> Judge:
        """The judge for a scorer, which may name its `own`."""
        settings = self._settings
        target = settings.target or case.target
        defined = self._definition(target, case) if isinstance(target, str) else None
        theirs = self._common(target, defined).judge_target if defined else None
        wanted = own or settings.judge or theirs or settings.config_judge
        if wanted is None and settings.checking:
            return Judge("", None, None, 1)
        if wanted is None and defined and self._can_chat(defined):
            wanted = target
        if wanted is None:
            raise InputError(f"{asker} needs a judge. {_SET_A_JUDGE}")
        asked_by = defined if wanted is theirs else None
        key = _key(wanted, case, shared=True)
        if key not in self._judges:
            name, model, workers = self.build(wanted, case, asked_by)
            share = max((settings.workers or workers or _JUDGES_AT_ONCE) // settings.processes, 1)
            self._judges[key] = Judge(name, model, self._cache, share)
        return self._judges[key]

    def close(self) -> None:
        if self._cache is not None:
            self._cache.close()

    def _can_chat(self, defined: Spec) -> bool:
        return hasattr(self._components.registry.component("target", defined.type), "chat")

    def _definition(self, name: str, case: Case) -> Spec | None:
        defined = (case.suite.targets if case.suite else {}).get(name)
        defined = defined or self._settings.sections.get(("target", name))
        provider, _, model = name.partition("/")
        if defined is None and provider in self._components.registry.names("target"):
            return Spec(provider, {"model": model} if model else {}, name=name)
        return defined

    def build(self, wanted: Any, case: Case, asked_by: Spec | None = None) -> tuple[str, Any, int | None]:
        """The target's name, its component and its own `workers`."""
        if not isinstance(wanted, str):
            return type(wanted).__name__, wanted, None
        defined = self._definition(wanted, case)
        if defined is None:
            raise self._unknown(wanted, case, asked_by)
        own = [_only(layer, common=False) for layer in self._layers(wanted, defined)]
        workers = self._common(wanted, defined).workers
        suite = case.suite
        if suite is not None and wanted not in suite.targets:
            suite = attrs.evolve(suite, roots=())  # the config's target has the config's folder
        target = self._components.build("target", attrs.evolve(defined, name=wanted), own, suite)
        self.asked.append((wanted, case))
        return wanted, target, workers

    def _layers(self, name: str, defined: Spec) -> list[Spec]:
        return [defined, *self._settings.layers("target", (defined.type, name))[1]]

    def _common(self, name: Any, defined: Spec) -> "_Common":
        layers = [_only(layer, common=True) for layer in self._layers(name, defined)]
        return read_options(_Common, layers, name)

    def _unknown(self, name: str, case: Case, asked_by: Spec | None) -> InputError:
        names = [*(case.suite.targets if case.suite else ())]
        names += [one for role, one in self._settings.sections if role == "target"]
        providers = self._components.registry.names("target")
        if name.endswith(_SCRIPTS) or " " in name.strip():
            fix = suggest(name, names) if closest(name, names) else _DEFINE_A_COMMAND
        elif "/" in name:
            provider, _, model = name.partition("/")
            fix = (
                f"{suggest(provider, providers)} Any service with an OpenAI-compatible endpoint works as "
                f"openai/{model} with OPENAI_BASE_URL set to that endpoint."
            )
        elif closest(name, names):
            fix = suggest(name, names)
        elif name == case.target and not self._settings.target:
            others = f"Or choose with --target from: {', '.join(sorted(set(names)))}." if names else _OR_GIVE
            fix = f"Define it in targets.yaml, or in evalcore.toml as [target.{name}]. {others}"
        else:
            defined = f"Choose from: {', '.join(sorted(set(names)))}." if names else _DEFINE_A_TARGET
            fix = f"{defined} For a model, write PROVIDER/MODEL, such as openai/gpt-5-mini."
        problem = f"there is no target {name!r}. {fix}"
        if asked_by:
            return InputError(problem, asked_by.path, asked_by.lines.get("judge_target", asked_by.line))
        if name == case.target and not self._settings.target:
            return InputError(problem, case.path, case.line)
        return InputError(problem)


@attrs.frozen
class _Common:
    """The options that every target has."""

    judge_target: str | None = None
    workers: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(0))
    )


def _only(layer: Spec, *, common: bool) -> Spec:
    return attrs.evolve(layer, options={k: v for k, v in layer.options.items() if (k in _COMMON) == common})


def _key(wanted: Any, case: Case, shared: bool = False) -> Any:
    """An agent is built for each suite, whose folder it may work in. A judge's rate limit spans suites."""
    if not isinstance(wanted, str):
        return id(wanted)
    if case.suite is None:
        return wanted
    if not shared:
        return wanted, case.path
    defined = case.suite.targets.get(wanted)
    return wanted, defined and defined.path, tuple(case.suite.env.items())
