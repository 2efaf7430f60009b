"""A case's turns as one question, and as a chat for a model."""

from collections.abc import Sequence

from evalcore import Message
from evalcore_agentv._attachments import Attachment
from evalcore_agentv._messages import Segment, Turn


def question(turns: Sequence[Turn], *, embed: bool = True) -> str:
    """Without `embed`, files are only named, for agents that read them by themselves."""
    if _is_conversation(turns):
        return "\n\n".join(_headed(turn, embed) for turn in turns if turn.segments)
    shown = (one for turn in turns for one in turn.segments if not _is_guideline(one))
    return "\n\n".join(_render(one, embed) for one in shown).strip()


def chat(turns: Sequence[Turn], guidelines: Sequence[Attachment]) -> tuple[Message, ...]:
    """One system turn at most, which comes first. Empty if the question says it all."""
    system = []
    if guidelines:
        blocks = (file_block(one.path.name, one.text) for one in guidelines)
        system.append("[[ ## Guidelines ## ]]\n\n" + "\n\n".join(blocks))
    messages: list[Message] = []
    if _is_conversation(turns):
        for turn in (turn for turn in turns if turn.segments):
            if turn.role == "system" and not messages:
                system.append(_body(turn, True))
            elif turn.role in ("system", "tool"):
                messages.append(Message(role="assistant", content=_headed(turn, True)))
            else:
                messages.append(Message(role=turn.role, content=_body(turn, True)))
    elif guidelines:
        messages.append(Message(role="user", content=question(turns)))
    return (Message(role="system", content="\n\n".join(system)), *messages) if system else tuple(messages)


def file_block(name: str, text: str | None) -> str:
    if text is None:
        return f'<file: path="{name}">'
    body = text.rstrip().lstrip("\n")
    return f'<file path="{name}">\n{body}\n</file>'


def _is_conversation(turns: Sequence[Turn]) -> bool:
    if any(turn.role in ("assistant", "tool") for turn in turns):
        return True
    return len(turns) > 1 and sum(not all(map(_is_guideline, turn.segments)) for turn in turns) > 1


def _is_guideline(segment: Segment) -> bool:
    return isinstance(segment, Attachment) and segment.is_guideline


def _headed(turn: Turn, embed: bool) -> str:
    return f"@[{turn.role.capitalize()}]:\n{_body(turn, embed)}"


def _body(turn: Turn, embed: bool) -> str:
    return "\n".join(_render(one, embed) for one in turn.segments)


def _render(segment: Segment, embed: bool) -> str:
    if isinstance(segment, str):
        return segment
    if segment.is_guideline:
        return f"<Attached: {segment.written}>"
    return file_block(segment.written, segment.text if embed else None)
