"""Finding the code in an answer that may wrap it in prose and Markdown."""

import re
from collections.abc import Iterator

import attrs

_FENCE = re.compile(r"([ \t]*+(?:(?:[-*+]|\d{1,9}[.)]) ++)?+)(`{3,}+|~{3,}+)([^`]*+)")
_LINE_END = re.compile(r"\r\n?|\n")
_REASONING = re.compile(r"\s*+<(think|thinking|reasoning)>.*?(?:</\1>\s*|\Z)", re.IGNORECASE | re.DOTALL)

# Each language's suffix, with the other names that a fence may give it.
_NAMES = {
    "py": ("python", "python3", "py3"),
    "js": ("javascript", "node"),
    "ts": ("typescript",),
    "sh": ("bash", "shell", "zsh"),
    "ps1": ("powershell", "pwsh"),
    "cpp": ("c++", "cxx"),
    "cs": ("csharp", "c#"),
    "go": ("golang",),
    "rs": ("rust",),
    "rb": ("ruby",),
    "kt": ("kotlin",),
    "pl": ("perl",),
    "hs": ("haskell",),
    "yaml": ("yml",),
    "md": ("markdown",),
    "txt": ("text", "plaintext", "output", "console", "pycon"),
}
_SUFFIXES = {name: suffix for suffix, names in _NAMES.items() for name in names}


@attrs.frozen
class Code:
    text: str
    language: str

    @property
    def suffix(self) -> str:
        """The agent may have named the language, so only a short plain word goes into a path."""
        return f".{self.language}" if re.fullmatch(r"[a-z0-9]{1,10}", self.language) else ".txt"


def find_code(answer: str, language: str | None) -> Code:
    """The blocks in `language` joined, else those in no language. An answer without fences is all code."""
    answer = answer.removeprefix("\ufeff")
    if reasoning := _REASONING.match(answer):
        answer = answer[reasoning.end() :]
    wanted = _language(language or "")
    blocks = list(_blocks(answer))
    if not blocks:
        return Code(answer, wanted)
    if not wanted:
        named = [block for block in blocks if block.language not in ("", "txt")]
        unnamed = [block for block in blocks if not block.language]
        wanted = max(named or unnamed or blocks, key=lambda block: len(block.text)).language
    chosen = [block for block in blocks if block.language == wanted]
    chosen = chosen or [block for block in blocks if not block.language]
    return Code("\n".join(block.text for block in chosen), wanted)


def _blocks(answer: str) -> Iterator[Code]:
    lines = iter(_LINE_END.split(answer))
    for line in lines:
        if opening := _FENCE.fullmatch(line):
            margin, fence, label = opening.groups()
            yield Code("".join(_body(lines, fence, len(margin))), _language(label))


def _body(lines: Iterator[str], fence: str, margin: int) -> Iterator[str]:
    """The lines up to the closing fence, or to the end of an answer that was cut off."""
    for line in lines:
        indent, mark = len(line) - len(line.lstrip(" \t")), line.strip()
        # A fence indented further belongs to the code, as in a docstring.
        if mark.startswith(fence) and not mark.strip(fence[0]) and indent < margin + 4:
            return
        yield line[min(indent, margin) :] + "\n"


def _language(label: str) -> str:
    word = re.search(r"[\w+#]+", label.lower())
    return _SUFFIXES.get(word[0], word[0]) if word else ""
