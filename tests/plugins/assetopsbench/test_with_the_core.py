"""Where the plugin and the core have to agree."""

from pathlib import Path

from invoking import write

RUN = {"run_id": "1", "scenario_id": "1", "runner": "r", "model": "m", "question": "q", "answer": "Москва"}
FLAGS = ("run", "--cases", "s", "--runs", "t")


def test_reports_among_the_runs_and_asked_for_twice(cli):
    write("s/scenario_1/groundtruth.txt", "Москва")
    write("t/a.json", RUN)
    write("evalcore.toml", 'reporters = ["assetopsbench:./t/reports"]')
    for _ in range(2):
        done = cli(*FLAGS, "--reports-dir", "t/reports")
        assert (done.code, done.summary["results"]) == (0, 1)
    assert sorted(path.name for path in Path("t/reports").iterdir()) == ["1.json", "_aggregate.json"]


def test_the_encoding_reaches_scenario_folders(cli):
    write("s/scenario_1/groundtruth.txt", "Москва".encode("cp1251"))
    write("t/a.json", RUN)
    assert cli(*FLAGS, "--encoding", "cp1251").verdicts == {"1": "pass"}
