"""Text for people: made safe for a terminal or a file name, and figures in words."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evalcore._summary import Totals

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_RESERVED = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)"  # devices on Windows


def printable(text: str) -> str:
    """Text with control characters spelled out, so that it cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str, most: int = 200) -> str:
    """Printable text on one line of at most `most` characters."""
    line = printable(" ".join(text[: most * 8].split()))
    return line if len(line) <= most and len(text) <= most * 8 else line[: most - 3] + "..."


def markdown_text(text: str, most: int = 200) -> str:
    """One line that stays text in Markdown, also in a table: no markup, link, image, mention or formula."""
    escaped = re.sub(r"[\\`*\[\]#|~$]|(?<![^\W_])_|_(?![^\W_])|^[-+]", r"\\\g<0>", one_line(text, most))
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # GitHub links addresses, @names and #numbers even when escaped, so a word joiner breaks them up.
    return re.sub(r"[@#](?=\w)|:(?=//)|(?i:www)(?=\.)", r"\g<0>&#8288;", escaped)


def count(number: int, noun: str) -> str:
    """`1 case`, `2 cases`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class FileNames:
    """Turns ids into file names that are distinct and stay inside their folder, on any platform."""

    def __init__(self, *taken: str) -> None:
        self._repeats = {name.casefold(): 0 for name in taken}

    def take(self, name: str, suffix: str) -> str:
        """`name` + `suffix` where that is safe and still free; else as near as can be."""
        import unicodedata

        stem = re.sub(r"[^\w.+=@,() -]", "_", unicodedata.normalize("NFC", name[:200]))
        stem = stem.encode()[:150].decode(errors="ignore").strip(" .") or "_"
        if re.match(_RESERVED, stem):
            stem = f"_{stem}"
        first = chosen = stem + suffix
        while chosen.casefold() in self._repeats:
            self._repeats[first.casefold()] += 1
            chosen = f"{stem}-{self._repeats[first.casefold()]}{suffix}"
        self._repeats[chosen.casefold()] = 0
        return chosen


def percent(rate: float | None) -> str:
    """`87.5%`. Only all is 100% and only none is 0%."""
    if rate is None:
        return "-"
    return f"{min(max(rate, 0.001), 0.999) if 0 < rate < 1 else rate:.1%}"


def rate_text(totals: "Totals") -> str:
    """`87.5% (95% interval 52.9% to 97.8%)`."""
    interval = f" (95% interval {' to '.join(map(percent, totals.interval))})" if totals.interval else ""
    return percent(totals.pass_rate) + interval
