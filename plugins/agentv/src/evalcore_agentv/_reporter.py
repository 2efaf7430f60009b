"""agentv's result file, and the trace and prompt files that go with it."""

from pathlib import Path
from typing import Literal

import attrs

from evalcore import Context, Result, Source, hookimpl
from evalcore.support import FileNames, to_json, write_file
from evalcore_agentv._results import now_for_a_name, result_record, trace_events, trace_summary


@attrs.define(kw_only=True)
class ResultFile:
    """Write results as agentv does, each as soon as it ends.

    path: the file, which is replaced. By default .agentv/results/eval_TIME.jsonl.
    format: jsonl or yaml. By default yaml for a path that ends in .yaml or .yml, else jsonl.
    include_trace: add each run's events as `trace`. --include-trace does so too.
    """

    path: Path | None = None
    format: Literal["jsonl", "yaml"] | None = None
    include_trace: bool = False
    context: Context = attrs.field(factory=Context, eq=False)
    _file: Path = attrs.field(init=False, default=Path(), eq=False)

    def __attrs_post_init__(self) -> None:
        if self.path is None:
            return
        if self.path.is_dir():
            raise ValueError(f"the path {self.path} is a folder. Name a file, such as results.jsonl")
        if self.format is None and self.path.suffix.lower() in (".yaml", ".yml"):
            self.format = "yaml"

    @hookimpl
    def evalcore_start(self) -> None:
        self._file = self.path or Path(
            ".agentv", "results", f"eval_{now_for_a_name()}.{self.format or 'jsonl'}"
        )
        write_file(self._file, b"")

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        record = result_record(result, self.include_trace or self.context.include_trace)
        if self.format == "yaml":
            from evalcore_agentv._yaml_writer import yaml_document

            data = yaml_document(record)
        else:
            data = to_json(record) + b"\n"
        with open(self._file, "ab") as file:
            file.write(data)

    @hookimpl
    def evalcore_finish(self) -> Path:
        return self._file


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
