"""Changes to an input. Those to its structure keep it valid JSON, so that it gets past detection."""

import json
from random import Random
from typing import Any

_NUMBERS = [0, -1, 1.5, 2**63, 10**400, 1e308, -1e308, float("nan"), float("inf")]
_TEXTS = ["", " ", "\0", "\ud83d", "²", "9" * 5000, "1e999", "{", "[" * 1200, "[1]", '{"a": 1}', "null"]
_TEXTS += ['{"a":' * depth + '"\\ud83d"' + "}" * depth for depth in (190, 700)]
_TIMES = ["0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59-23:00", "2026-01-01T00:00:00", "2026-13-45"]
_ODD = [None, True, [], [None], [[1]], [{}], ["a"], {}, {"a": []}, *_NUMBERS, *_TEXTS, *_TIMES]
_PIECES = [
    *(bytes([one]) for one in b"\"'`{}[](),:;|\\\n\r\t\0\xff*&!#-.e$%^_"),
    *(text.encode() for text in ("```", "\ufeff", "²", "−", "٣", "\u2028", "<think>", "</think>", "\\ud83d")),
    *(b"1e999", b"9" * 5000, b"[" * 1200, b"\\boxed{", b"Answer:", b"!!int ", b"*asked", b"? ", b"1/0"),
]


def changed(data: bytes, random: Random) -> bytes:
    """Mostly in structure, where it has one."""
    return (random.random() < 0.8 and restructured(data, random)) or _spliced(data, random)


def restructured(data: bytes, random: Random) -> bytes | None:
    """None unless the content is JSON or JSON lines."""
    try:
        lines = [json.loads(line) for line in data[1:].splitlines()]
    except (ValueError, RecursionError):
        try:
            lines = [json.loads(data[1:])]
        except (ValueError, RecursionError):
            return None
    for _ in range(random.randint(1, 3)):
        _change(lines, random)
    return data[:1] + "".join(json.dumps(line) + "\n" for line in lines).encode()


def places(value: Any) -> list[tuple[Any, Any]]:
    """Each container within the value, once with each of its keys."""
    found, waiting = [], [value]
    while waiting:
        holder = waiting.pop()
        if isinstance(holder, dict | list):
            for key in holder if isinstance(holder, dict) else range(len(holder)):
                found.append((holder, key))
                waiting.append(holder[key])
    return found


def _change(value: Any, random: Random) -> None:
    if not (found := places(value)):
        return
    (holder, key), (donor, donor_key) = random.choice(found), random.choice(found)
    how = random.choice(("odd", "odd", "drop", "copy", "add", "wrap", "quote", "inside"))
    if how == "drop":
        del holder[key]
    elif how == "add" and isinstance(holder, list):
        holder.insert(key, _copy(random.choice(holder)))
    elif how in ("add", "copy"):
        holder[str(donor_key) if how == "add" else key] = _copy(donor[donor_key])
    elif how == "wrap":
        holder[key] = [holder[key]]
    elif how == "quote":
        holder[key] = json.dumps(holder[key])
    elif how == "inside" and isinstance(holder[key], str):  # logs keep much of their JSON in strings
        inside = changed(b" " + holder[key].encode(errors="replace"), random)
        holder[key] = inside[1:].decode(errors="replace")
    else:
        holder[key] = _copy(random.choice(_ODD))


def _copy(value: Any) -> Any:
    return json.loads(json.dumps(value))


def _spliced(data: bytes, random: Random) -> bytes:
    for _ in range(random.randint(1, 3)):
        start, other = (random.randint(1, max(1, len(data))) for _ in range(2))
        piece = random.choice((random.choice(_PIECES), data[other : other + random.randint(0, 40)]))
        data = data[:start] + piece + data[start + random.choice((0, 0, 1, 5, len(data))) :]
    return data
