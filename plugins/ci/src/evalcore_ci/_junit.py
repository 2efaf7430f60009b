"""JUnit XML, as CI services read it."""

from html import escape
from pathlib import Path

import attrs

from evalcore import Result, Summary, hookimpl
from evalcore.support import agent_name, as_text, one_line, printable, write_file
from evalcore_ci._spool import Spool

_LONGEST = 4000


@attrs.frozen
class JUnit:
    """Write JUnit XML: a wrong answer is a `failure`, and a run that could not be scored an `error`.

    path: the file. By default junit.xml in the run's folder.
    name: the test suite's name.
    """

    path: Path | None = None
    name: str = "evalcore"
    _cases: Spool = attrs.field(init=False, factory=Spool, eq=False)

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        run, body = result.run, ""
        if result.verdict != "pass":
            tag = "error" if result.verdict == "error" else "failure"
            body = _element(tag, _story(result), type=result.verdict, message=one_line(result.reason, 300))
        self._cases.add(
            _element(
                "testcase",
                body,
                classname=agent_name(run.runner, run.model) if run.runner or run.model else self.name,
                name=result.case.id + (f" (trial {run.trial})" if run.trial else ""),
                time=f"{((run.usage and run.usage.duration_ms) or 0) / 1000:.3f}",
            )
        )

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> Path:
        # A run that ended early must not look like a complete one with fewer tests.
        stopped = summary.stopped is not None
        if summary.stopped is not None:
            error = _element("error", "", type="stopped", message=summary.stopped)
            self._cases.add(_element("testcase", error, classname=self.name, name="the run finished"))
        counts = _attributes(
            name=self.name,
            tests=summary.results + stopped,
            failures=summary.failed + summary.borderline,
            errors=summary.errors + stopped,
            time=f"{summary.usage.get('duration_ms', {}).get('total', 0) / 1000:.3f}",
        )
        names = ("pass_rate", "interval", "mean_score", "cases_without_run", "runs_without_case")
        facts = "".join(
            _element("property", "", name=name, value=as_text(getattr(summary, name))) for name in names
        )
        head = f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites{counts}>\n<testsuite{counts}>\n'
        path = self.path or summary.out / "junit.xml"
        write_file(
            path, self._cases.between(head + _element("properties", facts), "</testsuite>\n</testsuites>\n")
        )
        return path


def _story(result: Result) -> str:
    parts = {
        "Reason": result.reason,
        "Question": result.case.input or result.run.input,
        "Expected": as_text(result.case.expected),
        "Answer": result.run.answer,
    }
    return _xml(
        "\n".join(
            f"{label}: {text[:_LONGEST]}{'...' * (len(text) > _LONGEST)}"
            for label, text in parts.items()
            if text
        )
    )


def _element(tag: str, content: str, /, **attributes: object) -> str:
    return f"<{tag}{_attributes(**attributes)}" + (f">{content}</{tag}>\n" if content else "/>\n")


def _attributes(**values: object) -> str:
    return "".join(f' {name}="{_xml(str(value))}"' for name, value in values.items())


def _xml(text: str) -> str:
    """XML 1.0 cannot hold most control characters even when escaped, so they are spelled out."""
    text = printable(text.replace("\r\n", "\n"))
    return escape(text.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff"))
