"""Plain records, as people really save them."""

import json

import pytest

from invoking import write

SCORE = ("--scorer", "static_json")
RECORDS = [{"id": "1", "expected": "Québec", "answer": "Québec"}, {"id": "2", "expected": 5, "answer": "6"}]
LINES = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS)
TABLE = "id,expected,answer\n1,Québec,Québec\n2,5,6\n"
FILES = {
    "d.jsonl": LINES,
    "lines.json": LINES,
    "list.json": json.dumps(RECORDS, ensure_ascii=False, indent=2),
    "pretty.jsonl": "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    "blank.jsonl": "\n" + LINES.replace("\n", "\n\n"),
    "pasted.jsonl": "```json\n" + LINES.replace("\n", ",\n") + "```\n",
    "pasted.csv": f"```csv\n{TABLE}```\n",
    "d.csv": TABLE,
    "d.tsv": TABLE.replace(",", "\t"),
    "semicolons.csv": TABLE.replace(",", ";"),
    "title.csv": "Answers for March,,\n,,\n" + TABLE + ",,\n",
    "spelled.csv": TABLE.replace("id,expected,answer", " ID , Expected ,ANSWER"),
    "sep.csv": "sep=;\n" + TABLE.replace(",", ";"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("cp1252", "\r")],
)
def test_every_way_of_saving_reads_alike(cli, name, encoding, newline):
    write(name, FILES[name].replace("\n", newline).encode(encoding))
    done = cli("run", name, *SCORE)
    assert (done.code, done.verdicts) == (0, {"1": "pass", "2": "fail"})
    assert done.by_case["1"]["answer"] == "Québec"


def test_a_code_page_is_not_guessed_in_silence(cli):
    write("d.csv", "id,expected,answer\n1,Москва,Москва\n".encode("cp1251"))
    assert "d.csv:2: not UTF-8" in cli("run", "d.csv", *SCORE).stderr
    done = cli("run", "d.csv", *SCORE, "--encoding", "cp1251")
    assert (done.results[0]["answer"], done.stderr) == ("Москва", "")


def test_decimal_commas_beside_semicolons(cli):
    write("d.csv", "id;expected;answer\n1;4,25;It is 4.25 bar\n")
    assert cli("run", "d.csv", *SCORE).verdicts == {"1": "pass"}


@pytest.mark.parametrize(
    ("name", "content", "answer"),
    [
        ("d.csv", "Ticket,Gold,Model output\nT1,3,3\n", "Model output"),
        ("d.jsonl", [{"Ticket": "T1", "Gold": 3, "reply": {"texts": ["3"]}}], "reply.texts.0"),
    ],
)
def test_fields_map_a_users_own_names(cli, name, content, answer):
    write(name, content)
    refused = cli("run", name, *SCORE)
    assert refused.code == 2 and "[fields]" in refused.stderr
    write("evalcore.toml", f'[fields]\nid = "Ticket"\nexpected = "Gold"\nanswer = "{answer}"\n')
    assert cli("run", name, *SCORE).verdicts == {"T1": "pass"}


def test_what_a_record_leaves_open(cli):
    write(
        "d.jsonl",
        [{"expected": {"a": 1}, "answer": {"a": 1}, "site": "north"}, {"expected": 1, "answer": None}],
    )
    first, second = cli("run", "d.jsonl", *SCORE).results
    assert (first["case_id"], first["answer"], first["verdict"]) == ("1", '{"a": 1}', "pass")
    assert (first["metadata"], first["tools"]) == ({"site": "north"}, None)
    assert (second["case_id"], second["verdict"]) == ("2", "fail")


def test_no_trace_differs_from_no_calls(cli):
    calls = [
        {"role": "assistant", "content": "1", "tool_calls": [{"tool": "a"}, {"function": {"name": "b"}}]}
    ]
    traces = [{"answer": "1"}, {"answer": "1", "output_messages": []}, {"output_messages": calls}]
    write("d.jsonl", [{"expected": 1, **trace} for trace in traces])
    done = cli("run", "d.jsonl", *SCORE)
    assert [result["tools"] for result in done.results] == [None, [], ["a", "b"]]
    assert done.summary["passed"] == 3


def test_values_that_fast_json_cannot_hold(cli):
    big = 2**70 + 1
    write(
        "d.jsonl",
        f'{{"expected": {big}, "answer": "{big}", "x": NaN}}\n{{"expected": 1, "answer": "1 \\ud83d"}}\n',
    )
    first, second = cli("run", "d.jsonl", *SCORE).results
    assert (first["expected"], first["verdict"], second["answer"]) == (big, "pass", "1 \ud83d")


@pytest.mark.parametrize(
    ("name", "content", "place"),
    [
        ("d.jsonl", LINES + '{"id": "3", "answ\n', "d.jsonl:3"),
        ("d.jsonl", LINES + "[1]\n", "d.jsonl:3"),
        ("d.jsonl", LINES + '{"id": "3", "expected": 1, "output_messages": "hi"}\n', "d.jsonl:3"),
        ("d.csv", TABLE + "3,1,one, two\n", "d.csv:4"),
        ("d.csv", TABLE + '3,1,"open\n', "d.csv:4"),
    ],
)
def test_a_damaged_run_is_one_error(cli, name, content, place):
    write(name, content)
    done = cli("run", name, *SCORE)
    assert (done.code, [result["verdict"] for result in done.results]) == (3, ["pass", "fail", "error"])
    assert done.results[2]["error"].startswith(place) and done.summary["pass_rate"] == 0.5
    assert cli("run", name, *SCORE, "--max-errors", 1).code == 0


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("c.jsonl", '{"id": "1", "expected": 1}\n{"id": "2", "expected": 1,}\n', "c.jsonl:2: not valid JSON"),
        ("c.json", '[\n{"id": "1", "expected": 1},\n]', "Remove the comma"),
        ("c.jsonl", '{"id": "1", "expected": 1}\n{"id": "2", "expcted": 1}\n', "Did you mean 'expected'?"),
        ("c.jsonl", '{"id": "1", "expected": 1}\n{"id": 1, "expected": 2}\n', "also that of c.jsonl:1"),
        ("c.jsonl", '{"id": "1", "scorers": [{"type": "static_json", "weight": -1}]}\n', "`weight` must be"),
        ("c.xlsx", "PK", "Save this one as CSV"),
        ("c.jsonl", "", "c.jsonl"),
    ],
)
def test_a_broken_case_file_stops_before_any_work(cli, tmp_path, name, content, message):
    write(name, content)
    write("r.jsonl", [{"id": "1", "answer": "1"}])
    done = cli("run", name, "r.jsonl", *SCORE)
    assert done.code == 2 and message in done.stderr
    assert not (tmp_path / ".evalcore").exists()


@pytest.mark.parametrize(
    ("value", "limit", "raised"),
    [
        ("[" * 300 + "]" * 300, "limits.depth=200", "limits.depth=400"),
        (f'"{"x" * 20_000}"', "limits.record_mb=0.01", "limits.record_mb=1"),
    ],
    ids=["depth", "size"],
)
def test_a_limit_is_named_and_can_be_raised(cli, value, limit, raised):
    write("c.jsonl", f'{{"id": 1, "expected": 1}}\n{{"id": 2, "expected": 1, "note": {value}}}\n')
    done = cli("validate", "c.jsonl", "--set", limit)
    assert done.code == 2 and "c.jsonl:2" in done.stderr and limit.partition("=")[0] in done.stderr
    assert cli("validate", "c.jsonl", "--set", raised).code == 0


@pytest.mark.parametrize(
    "crash",
    [{"error": "timeout"}, {"answer": None, "error": {"message": "timeout"}}, {"answer": "", "error": True}],
)
def test_a_crash_is_an_error_however_it_is_written(cli, crash):
    write("d.jsonl", [{"id": 1, "expected": 1, "answer": 1}, {"id": 1, "expected": 1, **crash}])
    assert [result["verdict"] for result in cli("run", "d.jsonl", *SCORE).results] == ["pass", "error"]


def test_an_error_column_that_says_no(cli):
    write(
        "d.csv",
        "expected,answer,error\n" + "".join(f"1,1,{no}\n" for no in ("False", "0", "None", "", "0.03")),
    )
    assert cli("run", "d.csv", *SCORE).summary["passed"] == 5


def test_a_mistyped_mapping_is_pointed_out(cli):
    write("d.jsonl", [{"expected": 1, "answer": 1, "prediction": 7}])
    assert (
        "Did you mean 'prediction'?"
        in cli("run", "d.jsonl", *SCORE, "--set", "fields.answer=predicton").stderr
    )


def test_a_stray_quote_does_not_swallow_rows_in_silence(cli):
    write("d.csv", 'id,expected,answer\n1,1,"It is\n1"\n2,2,"2 pumps\n3,3,3\n4,4,"4"\n5,5,5\n')
    results = cli("run", "d.csv", *SCORE).results
    assert [result["verdict"] for result in results] == ["pass", "error", "pass"]
    assert results[1]["error"].startswith("d.csv:4") and "into line 6" in results[1]["error"]


def test_text_blocks_are_text(cli):
    content = [{"type": "thinking", "thinking": "47?"}, {"type": "text", "text": "48"}]
    write("d.jsonl", [{"expected": 48, "output_messages": [{"role": "Assistant", "content": content}]}])
    assert cli("run", "d.jsonl", *SCORE).results[0]["answer"] == "48"


@pytest.mark.parametrize(
    "trace",
    [
        {"output_messages": [{"content": "1"}], "trace": [{"type": "tool_call", "name": "A"}]},
        {"answer": "1", "trace": [{"type": "toolCall", "name": "A"}]},
        {
            "output_messages": [
                {"content": [{"type": "text", "text": "1"}, {"type": "tool_use", "name": "A"}]}
            ]
        },
    ],
)
def test_no_call_is_dropped(cli, trace):
    write("d.jsonl", [{"expected": 1, **trace}])
    (result,) = cli("run", "d.jsonl", *SCORE).results
    assert (result["tools"], result["answer"]) == (["A"], "1")


@pytest.mark.parametrize("path", ["d.jsonl", "out/runs.jsonl"])
def test_a_report_replaces_no_input_and_no_stored_file(cli, path):
    write("d.jsonl", LINES)
    done = cli("run", "d.jsonl", *SCORE, "--out", "out", "--reporter", f"agentv:{path}")
    assert done.code == 2 and "would replace this file" in done.stderr
