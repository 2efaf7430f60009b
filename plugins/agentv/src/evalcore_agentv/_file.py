"""Taking values from a YAML file while noting each mistake and its line, so that all are told at once."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from evalcore import InputError, Source, warn
from evalcore.support import as_text, one_line
from evalcore_agentv._yaml import read_yaml

_COMMENTS = ("description", "note")
_HARMLESS = ("$schema", "tags", "conversation_id")  # no verdict changes if these go unread
_MOST_SUGGESTIONS = 200  # each costs far more than reading a case


class YamlFile:
    """A place is a `holder`, which is a mapping or list of this file, and a key or index in it."""

    def __init__(self, source: Source) -> None:
        self.source, self.path = source, source.path
        self._document = read_yaml(source)
        self.value, self.problems = self._document.value, self._document.problems
        self._nearest: dict[tuple[str, Collection[str]], str | None] = {}

    def line(self, holder: Any, key: str | int | None = None) -> int:
        """The key's line, or else the holder's first."""
        lines = self._document.lines.get(id(holder), {})
        return lines.get(key) or next(iter(lines.values()), 1)

    def lines_below(self, holder: Any, prefix: str = "") -> dict[str, int]:
        """The line of everything inside, by paths such as `evaluators[0].weight`."""
        found = {}
        for key, line in self._document.lines[id(holder)].items():
            path = f"{prefix}[{key}]" if isinstance(key, int) else f"{prefix}.{key}" if prefix else key
            found[path] = line
            if isinstance(holder[key], dict | list):
                found |= self.lines_below(holder[key], path)
        return found

    def refuse(self, message: str, holder: Any, key: str | int | None = None) -> None:
        self.problems.append(InputError(message, self.path, self.line(holder, key)))

    def warn(self, message: str, holder: Any, key: str | int | None = None) -> None:
        warn(str(InputError(message, self.path, self.line(holder, key))))

    def wrong(self, holder: Any, key: str | int, wanted: str) -> None:
        subject = f"`{key}`" if isinstance(key, str) else "this item"
        self.refuse(
            f"{subject} must be {wanted}, not {one_line(as_text(holder[key]), 60) or 'empty'}.", holder, key
        )

    def text(self, holder: Any, key: str | int) -> str | None:
        """A scalar as it was typed, so that `007` and `1.10` keep their zeros. None if it is absent."""
        value = holder[key] if isinstance(key, int) else holder.get(key)
        if value is None or isinstance(value, str):
            return value
        if isinstance(value, dict | list):
            self.wrong(holder, key, "text (in quotes if it holds `: ` or brackets)")
            return None
        return self._document.spellings[id(holder), key]

    def name(self, holder: dict[str, Any], key: str) -> str | None:
        return (self.text(holder, key) or "").strip() or None

    def needed(self, holder: dict[str, Any], key: str, owner: str) -> str:
        """Text that must be there. If it is not, that is noted and the text is empty."""
        text = self.text(holder, key) or ""
        if not text.strip() and not isinstance(holder.get(key), dict | list):
            self.missing(holder, key, owner)
        return text.strip()

    def missing(self, holder: dict[str, Any], key: str, owner: str) -> None:
        if key in holder:
            self.refuse(f"the `{key}` of {owner} is empty. Fill it in.", holder, key)
        elif not any(near == key for (word, _), near in self._nearest.items() if word in holder):
            self.refuse(f"{owner} has no `{key}`. Add it.", holder)  # else it was told as a mistyped key

    def mapping(self, holder: dict[str, Any], key: str) -> dict[str, Any]:
        value = holder.get(key)
        if value is not None and not isinstance(value, dict):
            self.wrong(holder, key, "a mapping of keys to values")
        return value if isinstance(value, dict) else {}

    def items(self, holder: dict[str, Any], key: str) -> list[Any]:
        value = holder.get(key)
        if value is not None and not isinstance(value, list):
            self.wrong(holder, key, "a list, with `- ` before each item")
        return value if isinstance(value, list) else []

    def mappings(self, holder: dict[str, Any], key: str, wanted: str) -> Iterator[dict[str, Any]]:
        items = self.items(holder, key)
        for index, item in enumerate(items):
            if isinstance(item, dict):
                yield item
            else:
                self.wrong(items, index, wanted)

    def texts(self, holder: dict[str, Any], key: str) -> tuple[str, ...]:
        """A list of text, for which one text may stand."""
        if isinstance(holder.get(key), str):
            return (holder[key],)
        items = self.items(holder, key)
        return tuple(text for index in range(len(items)) if (text := self.text(items, index)))

    def check_keys(self, holder: dict[str, Any], known: tuple[str, ...]) -> None:
        """A key that resembles a missing one is a mistake. agentv ignores any other, so that only warns."""
        for key in holder:
            if key in known or key in _COMMENTS or key.startswith(("x-", "_", ".")):
                continue
            if (key, known) not in self._nearest and len(self._nearest) < _MOST_SUGGESTIONS:
                self._nearest[key, known] = closest(key, known)
            near = self._nearest.get((key, known))
            if near and near not in holder and near not in _HARMLESS:
                self.refuse(f"unknown key {key!r}. Did you mean {near!r}?", holder, key)
            elif key == "<<":
                self.warn("`<<` merges nothing in YAML 1.2, so it is ignored. Alias each value.", holder, key)
            else:
                self.warn(f"the key {key!r} means nothing here, so it is ignored.", holder, key)

    def check(self) -> None:
        if self.problems:
            raise InputError.of(self.problems)


def closest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word[:200].casefold(), folded, n=1, cutoff=0.75)
    return folded[matches[0]] if matches else None


def suggest(word: str, known: Collection[str]) -> str:
    near = closest(word, known)
    return f"Did you mean {near!r}?" if near else f"Choose from: {', '.join(list(known)[:20])}."
