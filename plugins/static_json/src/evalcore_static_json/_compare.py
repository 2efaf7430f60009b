"""Walk the expected value and the answer side by side, leaf by leaf."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from evalcore_static_json._leaves import equal, fold, show, similarity
from evalcore_static_json._values import NOTHING, Unordered, clip

if TYPE_CHECKING:
    from evalcore_static_json._scorer import StaticJson

ROOT = "answer"
EXTRA_ROWS = 200  # a runaway answer's other keys are only counted
_PATH_CHARACTERS = 400
_CONTAINERS = frozenset({dict, list, Unordered})

Pending = list[tuple[str, Any, Any]]
Pairings = dict[tuple[str, int, int], dict[int, int]]


class Comparison:
    """What two values share and where they differ. Leaves are matched by place, not by the path's text."""

    __slots__ = ("_ignored", "_options", "_pairings", "exact", "extra", "extra_count", "missing", "shared")

    def __init__(
        self, options: "StaticJson", gold: Any, model: Any, path: str = ROOT, pairings: Pairings | None = None
    ) -> None:
        self.shared: list[tuple[str, str, str, float]] = []  # path, both leaves as shown, similarity
        self.missing: list[tuple[str, str]] = []
        self.extra: list[tuple[str, str]] = []
        self.extra_count = self.exact = 0
        self._options = options
        self._ignored = _path_matcher(options.ignore, options.ignore_key_case) if options.ignore else None
        # Remembered, or each level of nested lists would double the work.
        self._pairings = {} if pairings is None else pairings
        self._walk([(path, gold, model)])

    @property
    def matches(self) -> bool:
        return self.exact == len(self.shared) and not self.missing and not self.extra_count

    def _walk(self, pending: Pending) -> None:
        ignored, case_sensitive = self._ignored, self._options.case_sensitive
        while pending:
            path, gold, model = pending.pop()
            if ignored and ignored(path):
                continue
            kind = type(gold)
            if kind not in _CONTAINERS and kind is type(model) and gold == model:
                shown = show(gold, case_sensitive)
                self.shared.append((path, shown, shown, 1.0))
                self.exact += 1
            elif kind is dict and type(model) is dict:
                self._objects(path, gold, model, pending)
            elif isinstance(gold, list) and isinstance(model, list) and gold and model:
                self._lists(path, gold, model, pending)
            else:
                self._unlike(path, gold, model)

    def _objects(self, path: str, gold: dict[str, Any], model: dict[str, Any], pending: Pending) -> None:
        if gold.keys() != model.keys():
            model = self._respell(model, gold)
            if self._options.allow_extra_keys:
                model = {key: model[key] for key in gold if key in model}
            elif not (gold and model):
                if not gold and not any(self._leaves(path, model)):  # all of it is ignored
                    model = {}
                elif gold and not any(self._leaves(path, gold)):
                    return
                self._unlike(path, gold, model)
                return
            for key, value in model.items():
                if key not in gold:
                    self._unlike(f"{path}.{key}", NOTHING, value)
        if not gold:
            self._unlike(path, gold, model)
        for key, value in gold.items():
            pending.append((f"{path}.{key}", value, model.get(key, NOTHING)))

    def _respell(self, model: dict[str, Any], gold: dict[str, Any]) -> dict[str, Any]:
        """Give the answer's keys the expected spelling, where they are the same text."""
        case_sensitive = not self._options.ignore_key_case
        absent = {fold(key, case_sensitive): key for key in gold if key not in model}
        if not absent:
            return model
        return {k if k in gold else absent.pop(fold(k, case_sensitive), k): v for k, v in model.items()}

    def _lists(self, path: str, gold: list[Any], model: list[Any], pending: Pending) -> None:
        if self._options.ignore_order or type(gold) is Unordered or type(model) is Unordered:
            partners = self._partners(path, gold, model)
            taken = set(partners.values())
            left = (index for index in range(len(model)) if index not in taken)
            model = [model[partners[i]] if i in partners else NOTHING for i in range(len(gold))] + [
                model[index] for index in left
            ]
        for index, item in enumerate(gold):
            pending.append((f"{path}[{index}]", item, model[index] if index < len(model) else NOTHING))
        for index in range(len(gold), len(model)):
            self._add_extra(f"{path}[{index}]", model[index])

    def _partners(self, path: str, gold: list[Any], model: list[Any]) -> dict[int, int]:
        from evalcore_static_json._pairing import pair_items

        options = self._options

        def weigh(row: int, column: int) -> tuple[bool, int]:
            trial = Comparison(options, gold[row], model[column], f"{path}[{row}]", self._pairings)
            nearness = round(100 * sum(shared[3] for shared in trial.shared))
            return trial.matches, trial.exact * 10**15 + trial.matches * 10**9 + nearness

        key = (path, id(gold), id(model))
        if key not in self._pairings:
            lenient = bool(options.tolerance or options.abs_tolerance or options.allow_extra_keys)
            self._pairings[key] = pair_items(gold, model, weigh, lenient)
        return self._pairings[key]

    def _unlike(self, path: str, gold: Any, model: Any) -> None:
        """Record two leaves, or two values that have no leaf in the same place."""
        options = self._options
        if _is_leaf(gold) and _is_leaf(model):
            wanted, found = show(gold, options.case_sensitive), show(model, options.case_sensitive)
            same = equal(gold, model, options.case_sensitive, options.tolerance, options.abs_tolerance)
            self.shared.append((path, wanted, found, 1.0 if same else similarity(gold, model, wanted, found)))
            self.exact += same
            return
        if gold is not NOTHING:
            self.missing += [
                (at, show(leaf, options.case_sensitive)) for at, leaf in self._leaves(path, gold)
            ]
        if model is not NOTHING:
            self._add_extra(path, model)

    def _add_extra(self, path: str, value: Any) -> None:
        for at, leaf in self._leaves(path, value):
            self.extra_count += 1
            if self.extra_count <= EXTRA_ROWS:
                self.extra.append((at, show(leaf, self._options.case_sensitive)))

    def _leaves(self, path: str, value: Any) -> Iterator[tuple[str, Any]]:
        pending = [(path, value)]
        while pending:
            path, value = pending.pop()
            if self._ignored and self._ignored(path):
                continue
            path = clip(path, _PATH_CHARACTERS)
            if type(value) not in _CONTAINERS or not value:
                yield path, value
            elif type(value) is dict:
                pending += [(f"{path}.{key}", child) for key, child in reversed(value.items())]
            else:
                pending += [(f"{path}[{index}]", value[index]) for index in reversed(range(len(value)))]


def _is_leaf(value: Any) -> bool:
    return value is not NOTHING and (type(value) not in _CONTAINERS or not value)


@lru_cache(maxsize=64)
def _path_matcher(patterns: tuple[str, ...], ignore_case: bool) -> Callable[[str], object]:
    from fnmatch import translate

    def rooted(pattern: str) -> str:
        if re.match(rf"\*|{ROOT}(?:$|[.\[*])", pattern):
            return pattern
        return ROOT + ("" if pattern.startswith("[") else ".") + pattern

    globs = (translate(re.sub(r"[\[?]", r"[\g<0>]", rooted(pattern))) for pattern in patterns)
    return re.compile("|".join(globs), re.IGNORECASE if ignore_case else 0).match
