import json

import pytest

from invoking import write


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


@pytest.fixture
def launch(cli):
    """Run cases c0, c1, ... with these prompts against a cli target. They pass if tool A is called."""

    def launch(command, *flags, prompts=("go",), **options):
        options = {"provider": "cli", "command_template": command, **options}
        lines = [f"{key} = {_toml(value)}" for key, value in options.items()]
        write("evalcore.toml", "\n".join(["[target.agent]", *lines]))
        scorers = [{"type": "tool_trajectory", "minimums": {"A": 1}}]
        write("d.jsonl", [{"id": f"c{n}", "input": one, "scorers": scorers} for n, one in enumerate(prompts)])
        return cli("run", "d.jsonl", "--target", "agent", *flags)

    return launch
