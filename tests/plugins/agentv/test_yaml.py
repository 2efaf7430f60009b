import json
import subprocess
import sys

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from evalcore import Source
from evalcore_agentv._yaml import read_yaml
from evalcore_agentv._yaml_writer import yaml_document
from invoking import write

from .suites import case, counted, only_case, problems, suite

VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.text()
    | st.sampled_from(["no", "1e3", "0o7", "12:30", "null", "a\n b\n", "a\x85b", "2025-01-01"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=9), inner, max_size=3),
    max_leaves=8,
)


def read(text):
    return read_yaml(Source(write("f.yaml", text))).value


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        *((text, text) for text in ("no", "On", "12:30", "2025-01-01", "1_000", "0b1", "=", "1.2.3", "-x")),
        ("1e3", 1000.0), ("010", 10), ("0o10", 8), ("0x1F", 31), ("-.5", -0.5), ("TRUE", True), ("~", None),
        ("'7'", "7"), ("!!str 7", "7"), ("-.inf", float("-inf")), ("{<<: {a: 1}}", {"<<": {"a": 1}}),
    ],
)  # fmt: skip
def test_scalars_follow_yaml_1_2(typed, value):
    found = read(f"key: {typed}")["key"]
    assert (found, type(found)) == (value, type(value))


@given(VALUES)
def test_what_is_written_reads_back_in_both_versions_of_yaml(value):
    text = yaml_document({"key": value})
    assert read(text) == yaml.safe_load(text) == {"key": value}


def test_json_with_an_escaped_emoji_is_read():
    assert read(json.dumps({"a": "\N{ROCKET} \\ud83d\\ude80"})) == {"a": "\N{ROCKET} \\ud83d\\ude80"}


@pytest.mark.parametrize(
    ("rest", "line", "words"),
    [
        ("  - id: a\n    id: b\n", 3, "already given on line 2"),
        ("\t- id: a\n", 2, "not tabs"),
        ('  - id: "a\n  - id: b\n', 2, "Close the quote"),
        ('  - id: "C:\\Users"\n', 2, "single quotes"),
        ("```\n", 2, "Markdown fence"),
        ("  - id:\xa0a\n    outcome: b\n", 3, "no-break"),
        ("  - id: a: b\n", 2, "Put quotes"),
        ("  - id: {{ name }}\n", 2, "Put quotes"),
        ("  - id: *nothing\n", 2, "&nothing"),
        ("  - &a [*a]\n", 2, "no finished &a"),
        ("  - !!python/object:os.system x\n", 2, "not supported"),
        ("  - id: é\x07\n", 2, "'\\x07'"),
        ("  - a\n---\nb: 1\n", 4, "second YAML document"),
        ("  " + "[" * 100_000, 2, "limits.depth"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_yaml_is_explained_at_its_line(rest, line, words):
    first = problems(write("s.yaml", f"evalcases:\n{rest}"))[0]
    assert first.startswith(f"s.yaml:{line}: ") and words in first


def test_aliases_may_not_multiply_or_nest_beyond_the_limits():
    wide = "".join(f"l{n + 1}: &l{n + 1} [{f'*l{n}, ' * 9}]\n" for n in range(30))
    deep = "".join(f"l{n + 1}: &l{n + 1} [*l{n}]\n" for n in range(300))
    for first, levels, limit in (
        ("x", wide, "yaml_alias_nodes"),
        ("x", deep, "depth"),
        ("x" * 9999, wide, "record_mb"),
    ):
        assert f"limits.{limit}" in problems(write("s.yaml", f"l0: &l0 {first}\n{levels}evalcases: []"))[0]


def test_the_users_limits_apply(cli):
    suite(case())
    assert "limit of 3 levels" in cli("validate", "suite.yaml", "--set", "limits.depth=3").text
    assert "limit of 3 levels" in cli("eval", "suite.yaml", "--set", "limits.depth=3").text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(encoding):
    text = "evalcases:\n- id: é\n  outcome: x\n  input_messages:\n"
    text += "  - role: user\n    content: |\n      a\n      b\n"
    loaded = only_case(write("s.YML", text.replace("\n", "\r\n").encode(encoding)))
    assert (loaded.id, loaded.input) == ("é", "a\nb")


def test_other_yaml_in_a_folder_is_left_alone(cli):
    suite(counted(), path="d/suite.yaml")
    write("d/chart.yaml", "name: {{ broken")
    write("d/scrape.yaml", "targets: [localhost]\nprovider: none")
    done = cli("validate", "d")
    assert done.code == 0 and "No loader reads 2 files" in done.text


def test_yaml_is_not_imported_for_other_files():
    write("d.jsonl", [{"expected": 1, "answer": "1"}])
    code = "import sys, evalcore; evalcore.run('d.jsonl', scorers='static_json')"
    code += "; sys.exit('yaml' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
