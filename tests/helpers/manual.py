"""The manual's pages, parsed into blocks, code spans, links and anchors."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from markdown_it import MarkdownIt

from invoking import ROOT


@dataclass(frozen=True)
class Block:
    language: str
    title: str | None
    text: str
    line: int

    @property
    def commands(self):
        """Each command of an `sh` block without its comment, and the exit code that it should give."""
        for line in self.text.replace("\\\n", " ").splitlines():
            command, _, comment = f" {line}".partition(" # ")
            if command.strip():
                code = re.match(r"exits (\d+)", comment)
                yield " ".join(command.split()), int(code[1]) if code else 0


@dataclass(frozen=True)
class Page:
    path: Path

    def __str__(self):
        return self.path.relative_to(ROOT).as_posix()

    @cached_property
    def _tokens(self):
        return MarkdownIt("commonmark").enable("table").parse(self.path.read_text("utf-8"))

    @cached_property
    def _inline(self):
        return [child for token in self._tokens for child in token.children or ()]

    @cached_property
    def blocks(self):
        blocks = []
        for token in self._tokens:
            if token.type == "fence":
                title = re.search(r'title="(.+?)"', token.info)
                language = token.info.partition(" ")[0]
                blocks.append(Block(language, title and title[1], token.content, token.map[0] + 1))
        return blocks

    @property
    def spans(self):
        return [token.content for token in self._inline if token.type == "code_inline"]

    @property
    def links(self):
        found = (token.attrs.get("href") or token.attrs.get("src") for token in self._inline)
        return [link for link in found if link and "://" not in link]

    @property
    def anchors(self):
        """As GitHub makes them from headings."""
        headings = [
            "".join(child.content for child in self._tokens[at + 1].children)
            for at, token in enumerate(self._tokens)
            if token.type == "heading_open"
        ]
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


_PATTERNS = ("README.md", "docs/*.md", "core/README.md", "plugins/*/README.md", "examples/*/README.md")
PAGES = [Page(path) for pattern in _PATTERNS for path in sorted(ROOT.glob(pattern))]

RECIPES = dict(re.findall(r"(?m)^([a-z-]+):.*\n(?:\t(.*))?", (ROOT / "Makefile").read_text("utf-8")))
