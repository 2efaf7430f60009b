import sys
import tempfile
from pathlib import Path

import pytest

import evalcore
from evalcore.support import shell_quote

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the scripts are for sh")

PY_COMPILE = f"{shell_quote(sys.executable)} -m py_compile"


def check(script, answer="x = 1", **options):
    return evalcore.score("code_judge", script=script, answer=answer, **{"protocol": "exit_code", **options})


@pytest.mark.parametrize(
    "script",
    [PY_COMPILE, f"{PY_COMPILE}\n", f"{PY_COMPILE} {{ANSWER_FILE}}", [sys.executable, "-m", "py_compile"]],
)
def test_py_compile_needs_no_protocol_and_no_file_argument(script):
    answer = "Here:\n```python\n%s\n```\nRun it with:\n```sh\npython the file, with a longer line\n```"
    assert check(script, answer % "def f():\n    return 1", protocol=None)
    found = check(script, answer % "def f(:", protocol=None)
    assert (found.verdict, found.score, found.details["exit_code"]) == ("fail", 0, 1)
    assert 'File "answer.py", line 1' in found.reason and "SyntaxError" in found.reason


@pytest.mark.parametrize("answer", ["", " \n", "```python\n```", "```js\nx = 1\n```", "<think>\nx = 1"])
def test_an_answer_without_code_does_not_pass_as_an_empty_file(answer):
    found = check(PY_COMPILE, answer)
    assert (found.verdict, found.reason) == ("fail", "the answer holds no python code")


@pytest.mark.parametrize(
    "answer, language, code",
    [
        ("x = 1", None, "x = 1"),
        ("a\r\n```py\r\nx\r\n```\r\nb", None, "x\n"),
        ("```Python\nx\n```\n```\nprinted text\n```\n```py3\ny\n```", None, "x\n\ny\n"),
        ("```sh\nls\n```\n```js\nlonger\n```\n```text\nlongest of all\n```", None, "longer\n"),
        ("```sh\nls\n```\n```js\nlonger\n```", "bash", "ls\n"),
        ("```sh\nls\n```\n```\nx\n```", "python", "x\n"),
        ("1. Do:\n   ```py\n   if x:\n       y\n   ```", None, "if x:\n    y\n"),
        ("- ```py\n  x\n  ```", None, "x\n"),
        ("````md\n```\nx\n```\n````", None, "```\nx\n```\n"),
        ("```py\ndef f():\n    '''\n    ```\n    '''\n```", None, "def f():\n    '''\n    ```\n    '''\n"),
        ("~~~py title=a.py\nx\n~~~", None, "x\n"),
        ("```py\ncut off", None, "cut off\n"),
        ("<think>\n```py\ndraft\n```\n</think>\n```py\nfinal\n```", None, "final\n"),
    ],
)
def test_the_file_holds_the_answers_code(answer, language, code):
    assert check("cp {ANSWER_FILE} kept", answer, language=language)
    assert Path("kept").read_bytes() == code.encode()


@pytest.mark.parametrize(
    "answer, options, name",
    [
        ("```TypeScript\nx\n```", {}, "answer.ts"),
        ("```../../x$(y)\nx\n```", {}, "answer.x"),
        ("x", {}, "answer.txt"),
        ("x", {"file_name": "Main.java"}, "Main.java"),
    ],
)
def test_the_files_name(answer, options, name):
    assert check("basename", answer, **options).details["stdout"] == name


@pytest.mark.parametrize(
    "script",
    [
        "test -s",
        "test -s {ANSWER_FILE} -a -f {ANSWER_FILE}",
        'test -s "{ANSWER_FILE}"',
        "test -s '{ANSWER_FILE}'",
        'test -s "${ANSWER_FILE}"',
        ["test", "-s", "{ANSWER_FILE}"],
    ],
)
def test_the_path_is_one_word_and_the_file_is_removed(script, tmp_path, monkeypatch):
    folder = tmp_path / "it's $HOME {ANSWER_FILE}"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert check(script)
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("script", ["./missing", ["./missing"], "exit 126 #", "kill $$ #"])
def test_a_checker_that_cannot_run_is_an_error_not_a_wrong_answer(script):
    assert check(script).verdict == "error"


def test_a_hung_checker_is_an_error():
    assert check("exec sleep 60 #", timeout=0.1).verdict == "error"


def test_the_json_protocol_can_have_the_file_too():
    assert check("cat {ANSWER_FILE}", '```json\n{"score": 0.7}\n```', protocol=None).score == 0.7
