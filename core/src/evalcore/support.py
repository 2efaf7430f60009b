"""What plugins have in common, so that each need not write its own."""

from evalcore._files import write_file
from evalcore._json import as_text, parse_json, to_json
from evalcore._load.plain import case_from_record
from evalcore._load.run_records import run_from_record, run_to_record
from evalcore._load.values import as_name
from evalcore._report.statistics import wilson
from evalcore._setup.judges import open_judge
from evalcore._setup.specs import spec_from_record
from evalcore._store.folder import stored_runs
from evalcore._summary import agent_name
from evalcore._terminal import echo
from evalcore._text import FileNames, count, markdown_text, one_line, percent, printable, rate_text
from evalcore._work.commands import Finished, run_command, shell_quote
from evalcore._work.prompts import Briefing, yes_or_no

__all__ = [
    "Briefing",
    "FileNames",
    "Finished",
    "agent_name",
    "as_name",
    "as_text",
    "case_from_record",
    "count",
    "echo",
    "markdown_text",
    "one_line",
    "open_judge",
    "parse_json",
    "percent",
    "printable",
    "rate_text",
    "run_command",
    "run_from_record",
    "run_to_record",
    "shell_quote",
    "spec_from_record",
    "stored_runs",
    "to_json",
    "wilson",
    "write_file",
    "yes_or_no",
]
