"""agentv's result file."""

from pathlib import Path
from typing import Literal

import attrs

from evalcore import Context, Result, hookimpl
from evalcore.support import to_json, write_file
from evalcore_agentv._results import now_for_a_name, result_record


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
