"""Replaying the changes that VS Code stores a chat as."""

from collections.abc import Mapping
from typing import Any

STATE, _SET, _PUSH, _DELETE = range(4)
_LONGEST_PATH = 32  # so that changes cannot nest the state ever deeper


def apply_change(state: dict[str, Any], change: Mapping[str, Any]) -> bool:
    """Change the state in place. False if the change does not fit it. Unknown kinds are skipped.

    A list grows only by the values in the change, never up to an index that it names.
    """
    kind, path, value = change.get("kind"), change.get("k"), change.get("v")
    if kind not in (_SET, _PUSH, _DELETE):
        return True
    if not isinstance(path, list) or not 0 < len(path) <= _LONGEST_PATH:
        return False
    if path[0] != "requests":  # the input box and the like, which are no part of a run
        return True
    parent: Any = state
    for step in path[:-1]:
        parent = _child(parent, step)
    if kind == _PUSH:
        items, length, added = _child(parent, path[-1]), change.get("i"), [] if value is None else value
        items = [] if items is None else items
        if not isinstance(items, list) or not isinstance(added, list):
            return False
        if length is not None:
            if type(length) is not int or not 0 <= length <= len(items):
                return False
            del items[length:]
        items += added
        value = items
    return _put(parent, path[-1], None if kind == _DELETE else value)


def _child(parent: Any, key: Any) -> Any:
    if isinstance(parent, dict) and isinstance(key, str):
        return parent.get(key)
    if isinstance(parent, list) and type(key) is int and 0 <= key < len(parent):
        return parent[key]
    return None


def _put(parent: Any, key: Any, value: Any) -> bool:
    if isinstance(parent, dict) and isinstance(key, str):
        parent[key] = value
    elif isinstance(parent, list) and type(key) is int and 0 <= key <= len(parent):
        parent[key : key + 1] = [value]
    else:
        return False
    return True
