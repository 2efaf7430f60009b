"""A trace's spans as a tree, walked without recursion and whatever their parents claim."""

from collections.abc import Callable, Sequence

import attrs

from evalcore_otel._steps import Step


@attrs.frozen(eq=False)
class Node:
    """A step in its place.

    `tool` is the tool span above it, if no agent or model lies between, and `agent` its sub-agent.
    `outermost` means that no GenAI span is above it, and `echo` that it repeats the call above it.
    """

    step: Step
    parent: "Node | None" = attrs.field(default=None, repr=False)
    tool: Step | None = None
    agent: str | None = None
    outermost: bool = True
    echo: bool = False


def arrange(steps: Sequence[Step]) -> list[Node]:
    """Every step once, parents before their children."""
    by_id = {step.span.id: step for step in steps if step.span.id}
    children: dict[Step | None, list[Step]] = {}
    for step in steps:
        children.setdefault(by_id.get(step.span.parent or ""), []).append(step)
    nodes: dict[Step, Node] = {}
    # What the roots do not reach hangs from a cycle, which is cut at its earliest span.
    for root in (*children.get(None, ()), *sorted(steps, key=lambda step: step.span.start or 0)):
        stack: list[tuple[Step, Node | None]] = [(root, None)]
        while stack:
            step, parent = stack.pop()
            if step not in nodes:
                node = nodes[step] = Node(step) if parent is None else _below(parent, step)
                stack.extend((child, node) for child in reversed(children.get(step, ())))
    return list(nodes.values())


def innermost(nodes: Sequence[Node], has: Callable[[Step], object]) -> list[Node]:
    """The nodes that have something which no span below them repeats.

    A tool may run inside the model call that asked for it. What that tool does is no repeat of the call.
    """
    repeated: set[Node | None] = set()
    summed: set[Node | None] = set()
    found = []
    for node in reversed(nodes):
        own = has(node.step)
        if own and node not in (repeated if node.step.kind == "model" else summed):
            found.append(node)
        if own or node in summed:
            summed.add(node.parent)
        if (own or node in repeated) and node.step.kind != "tool":
            repeated.add(node.parent)
    return found[::-1]


def _below(parent: Node, step: Step) -> Node:
    above = parent.step
    tool, agent = parent.tool, parent.agent
    if above.call is not None and not parent.echo:
        tool, agent = above, above.call.tool or "unknown"
    elif above.kind in ("agent", "model"):
        tool = None  # a call that an agent or model makes is its own, whatever its name
    if tool is not None and _is_same_call(tool, step):
        return Node(step, parent, tool, agent, outermost=False, echo=True)
    if agent is not None and step.agent and (step.kind == "agent" or tool is not None):
        agent = step.agent
    return Node(step, parent, tool, agent, parent.outermost and above.kind == "plain")


def _is_same_call(outer: Step, inner: Step) -> bool:
    """Whether two layers, such as a framework and its MCP client, traced one call."""
    one, other = outer.call, inner.call
    if one is None or other is None or one.tool != other.tool:
        return False
    if one.id and other.id:
        return one.id == other.id
    return None in (one.arguments, other.arguments) or one.arguments == other.arguments
