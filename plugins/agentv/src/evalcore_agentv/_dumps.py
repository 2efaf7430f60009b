"""The trace and prompt files that `eval` writes on request."""

from pathlib import Path

from evalcore import Result, Source, hookimpl
from evalcore.support import FileNames, to_json, write_file
from evalcore_agentv._results import now_for_a_name, trace_events, trace_summary


class TraceFiles:
    """`eval --dump-traces`."""

    def __init__(self) -> None:
        self._folder, self._names = Path(".agentv", "traces"), FileNames()

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        run, name, attempt = result.run, result.case.written_id, (result.run.trial or 0) + 1
        record = {
            "eval_id": name,
            "attempt": attempt,
            "target": run.runner,
            "trace": trace_events(run),
            "trace_summary": trace_summary(run),
        }
        path = self._folder / self._names.take(result.case.id, f"_attempt-{attempt}.json")
        write_file(path, to_json(record, indent=True))

    @hookimpl
    def evalcore_finish(self) -> Path:
        return self._folder


class PromptFiles:
    """`eval --dump-prompts`."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._names = folder, FileNames()

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        from evalcore_agentv._prompt import file_block

        case = result.case
        if case.suite is None:  # stored by the run that is being resumed, which wrote its prompt
            return
        record = {
            "eval_id": case.written_id,
            "question": case.input,
            "guidelines": "\n\n".join(file_block(path.name, Source(path).text()) for path in case.guidelines),
            "guideline_paths": [str(path) for path in case.guidelines],
        }
        path = self._folder / self._names.take(f"{now_for_a_name()}_{case.id}", ".json")
        write_file(path, to_json(record, indent=True))

    @hookimpl
    def evalcore_finish(self) -> Path:
        return self._folder
