"""Telling what the user typed from what Claude Code and editors put round it."""

import re

_INJECTED = re.compile(
    r"<(system-reminder|ide_[a-z_]{1,30}|local-command-[a-z]{1,30}|command-(?:name|message|args)"
    r"|bash-(?:input|stdout|stderr)|task-notification|user-prompt-submit-hook|session-start-hook)>"
    r"(.*?)(?:</\1>|\Z)",
    re.DOTALL,
)


def split_prompt(text: str) -> tuple[str, str, str]:
    """The user's words, the injected context, and the slash command with its arguments."""
    # A tag that is never closed is one that the user is talking about.
    found = [match for match in _INJECTED.finditer(text) if match[0].endswith(f"</{match[1]}>")]
    starts, ends = [0, *(match.end() for match in found)], [*(match.start() for match in found), len(text)]
    typed = "".join(text[start:end] for start, end in zip(starts, ends, strict=True))
    parts = {match[1]: match[2] for match in found}
    command = f"{parts.get('command-name', '')} {parts.get('command-args', '')}"
    return typed.strip(), "\n".join(match[0] for match in found), command.strip()
