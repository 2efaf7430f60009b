"""`evalcore init`."""

from pathlib import Path

import click

from evalcore._cli.flags import PATH
from evalcore._errors import InputError, place
from evalcore._terminal import echo

_FILES = {
    "evalcore.toml": """\
# Paths are relative to this file. Flags of `evalcore run` beat what is set here.
cases = ["cases.jsonl"]
runs = ["runs.jsonl"]
scorer_default = "static_json"
# fail_under = 0.9    # exit with 1 below this pass rate

# A scorer's options; `evalcore plugins static_json` lists them.
[scorer.static_json]
tolerance = 0.01

# For files with names of their own for id, input, expected or answer.
# [fields]
# answer = "model_output"
""",
    "cases.jsonl": """\
{"id": "pumps", "input": "How many pumps are on site?", "expected": 34}
{"id": "pressure", "input": "What is the loop pressure, in bar?", "expected": 4.2}
{"id": "costs", "input": "Split last month's costs.", "expected": {"energy": 14, "material": 48}}
{"id": "overdue", "input": "Which asset is overdue for service?", "expected": "Chiller 6"}
""",
    "runs.jsonl": """\
{"id": "pumps", "answer": "I counted them all. The answer is 34."}
{"id": "pressure", "answer": "4.21"}
{"id": "costs", "answer": "Here you are: {'energy': 14, 'material': 27}"}
{"id": "overdue", "answer": "**Chiller 6**"}
""",
}


@click.command("init", short_help="Write a small project that runs at once.")
@click.argument("folder", type=PATH, default=".")
def command(folder: Path) -> None:
    """Write a config, four cases and four runs into FOLDER, or here. No file is ever replaced."""
    if present := [name for name in _FILES if (folder / name).exists()]:
        raise InputError("already exists. Name a new folder: evalcore init FOLDER", folder / present[0])
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in _FILES.items():
        (folder / name).write_text(text, "utf-8")
        echo(f"Wrote {place(folder / name)}")
    echo(f"\nScore it with `evalcore run`{'' if folder == Path() else f' in {folder}'}.")
