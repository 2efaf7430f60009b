import sys
from pathlib import Path

import pytest

import evalcore
from evalcore_cli._template import render
from invoking import write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the commands are for sh")

AWKWARD = "it's  \"$(touch ran)\" `touch ran` * {EVAL_ID} $HOME \\ é\nEND\n'; touch ran #\\"


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        ("printf %s {PROMPT}", "@"),
        ("printf %s '{PROMPT}'", "@"),
        ('printf %s "{PROMPT}"', "@"),
        ("printf %s \"it's {PROMPT}\"'\"{PROMPT}'x{PROMPT}", "it's @\"@x@"),
        ("printf %s \\'{PROMPT}'\\'{PROMPT}", "'@\\@"),
        ('printf %s "\\{PROMPT}"', "\\@"),
        ("printf %s \"$(printf %s {PROMPT} '{PROMPT}') {PROMPT}\"", "@@ @"),
        ('printf %s "`printf %s {PROMPT}`"', "@"),
        ("# don't {PROMPT}\nprintf %s {PROMPT}", "@"),
        ("cat <<END\nit's {PROMPT}\nEND\nprintf %s {PROMPT}", "it's @\n@"),
        ('printf %s "<<\'a" {PROMPT}', "<<'a@"),
        ("sh -c 'printf %s \"$1\"' sh {PROMPT}", "@"),
        ("cat {PROMPT_FILE}", "@"),
        ("PROMPT=mine; printf %s ${PROMPT} {EVAL_ID} $(({TRIAL} + 1)) {GUIDELINES} {FILES}", "minec01"),
    ],
)
def test_a_prompt_stays_text_however_the_template_quotes_it(launch, command, wanted):
    done = launch(f"exec > {{OUTPUT_FILE}}\n{command}", prompts=[AWKWARD])
    assert done.results[0]["answer"] == wanted.replace("@", AWKWARD)
    assert not Path("ran").exists()


def test_guidelines_and_files():
    rules, data = write("my rules.md", "Be brief.\n").resolve(), write("it's $x.txt", "1").resolve()
    write(
        "evalcore.toml",
        """[target.agent]
provider = "cli"
attachmentsFormat = "-f {basename}={path}"
commandTemplate = "printf '%s|' {GUIDELINES} {FILES} '{FILES}' > {OUTPUT_FILE}"
""",
    )
    case = evalcore.Case(id="1", expected="x", guidelines=(rules,), files=(data, rules))
    evalcore.run(cases=[case], target="agent", scorers="static_json", out="out")
    words = ["-f", f"my rules.md={rules}", "-f", f"it's $x.txt={data}"]
    guidelines = '<file path="my rules.md">\nBe brief.\n</file>'
    assert next(iter(evalcore.read_results("out"))).run.answer == "|".join(
        [guidelines, *words, " ".join(words), ""]
    )


@pytest.mark.parametrize("prompt", ["x" * 3_000_000, "a\0b"], ids=["long", "NUL"])
def test_a_prompt_unfit_for_a_command_line_needs_the_prompt_file(launch, prompt):
    assert "Use {PROMPT_FILE}" in launch("echo {PROMPT}", prompts=[prompt]).results[0]["error"]
    done = launch("wc -c < {PROMPT_FILE} > {OUTPUT_FILE}", prompts=[prompt])
    assert int(done.results[0]["answer"]) == len(prompt)


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("agent {PROMT}", {}, "Did you mean {PROMPT}?"),
        ("agent {HOME}", {}, "${HOME}"),
        ("agent --key ${{ KEY }}", {}, '"$KEY"'),
        ('bash -lc "agent {PROMPT}"', {}, "second shell"),
        ("eval {PROMPT}", {}, "second shell"),
        ("agent <<'END'\n{PROMPT}\nEND", {}, "here-document"),
        ("agent", {"files_format": "{pth}"}, "Did you mean {path}?"),
        ("agent", {"cwd": "nowhere"}, "`cwd` is not a folder"),
        ("agent", {"timeout_seconds": 0}, "timeout_seconds"),
        ("agent", {"healthcheck": {"type": "http"}}, "needs a url"),
        ("agent", {"healthcheck": {"type": "command"}}, "needs a command_template"),
    ],
)
def test_a_bad_target_is_refused_before_it_runs(launch, command, options, message):
    done = launch(f"touch ran; {command}", **options)
    assert (done.code, Path("ran").exists()) == (2, False)
    assert message in done.text
    assert "evalcore.toml:" in done.text


def test_powershell_gets_values_as_variables_or_escaped(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        script = render('a {PROMPT} "`"{PROMPT}" \'x {PROMPT}\'', {"PROMPT": "it's $x"}, [], "{path}")
    assert script == "$_evalcore_0='it''s $x'; a ${_evalcore_0} \"`\"${_evalcore_0}\" 'x it''s $x'"
