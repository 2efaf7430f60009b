"""A run's verdicts set against labels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from evalcore import InputError, Source, read_results
from evalcore.support import count, one_line
from evalcore_compare._agreement import Confusion, corrected_rate, design_effect
from evalcore_compare._labels import Candidates, Judged, Label, read_labels
from evalcore_compare._wording import summary_and_stop

_ENOUGH_LABELS = 50
_ENOUGH_OF_EACH = 10


@attrs.frozen(kw_only=True)
class Calibration:
    """`results` and `passes` are the whole run's, without its errors."""

    table: Confusion
    results: int
    passes: int
    corrected: float
    interval: tuple[float, float]
    disagreements: list[tuple[Judged, Label]]
    blank_labels: int
    labelled_errors: int
    notes: list[str]


def calibrate_run(folder: Path, source: Source) -> Calibration:
    labels, blank, problems = read_labels(source)
    candidates = Candidates(labels)
    passes: Counter[str] = Counter()
    results: Counter[str] = Counter()
    agents, errors = set(), 0
    for result in read_results(folder):
        candidates.offer(result)
        if result.verdict == "error":
            errors += 1
        else:
            results[result.case.id] += 1
            passes[result.case.id] += result.verdict == "pass"
            agents.add((result.run.runner, result.run.model))
    matched = _match(labels, candidates, source.path, problems)
    usable = [(judged, label) for judged, label in matched.items() if judged.verdict != "error"]
    if not usable:
        raise InputError("every labelled result is an error, with no verdict. Label others.", source.path)
    cells = Counter((judged.verdict == "pass", label.passed) for judged, label in usable)
    table = Confusion(cells[True, True], cells[True, False], cells[False, True], cells[False, False])
    corrected, interval = corrected_rate(
        table, passes.total(), results.total(), design_effect(passes, results)
    )
    labelled_errors = len(matched) - len(usable)
    notes = list(_sample_notes(table, results.total()))
    if borderline := sum(judged.verdict == "borderline" for judged, _ in usable):
        notes.append(f"The judge's fails include {count(borderline, 'borderline result')}.")
    if blank:
        notes.append(f"Skipped {count(blank, 'row')} with a blank label.")
    if repeats := len(labels) - len(matched):
        notes.append(f"Skipped {count(repeats, 'repeated label')}.")
    if errors:
        notes.append(
            f"Left out {count(errors, 'error')} ({labelled_errors:,} labelled): they have no verdict."
        )
    if len(agents) > 1:
        notes.append(f"The rates are over all {len(agents):,} agents together.")
    if stopped := summary_and_stop(folder)[1]:
        notes.append(f"The run stopped early, so its cases may not be typical: {stopped}.")
    return Calibration(
        table=table,
        results=results.total(),
        passes=passes.total(),
        corrected=corrected,
        interval=interval,
        disagreements=[
            (judged, label) for judged, label in usable if (judged.verdict == "pass") != label.passed
        ],
        blank_labels=blank,
        labelled_errors=labelled_errors,
        notes=notes,
    )


def _match(
    labels: Sequence[Label], candidates: Candidates, path: Path, earlier: Sequence[InputError]
) -> dict[Judged, Label]:
    """Raises every problem of the file at once, the `earlier` ones too."""
    matched: dict[Judged, Label] = {}
    problems = list(earlier)
    for label in labels:
        try:
            first = matched.setdefault(candidates.find(label), label)
        except ValueError as problem:
            problems.append(InputError(str(problem), path, label.line))
            continue
        if first.passed != label.passed:
            case = one_line(label.cells["case_id"], 80)
            conflict = f"this result of case {case!r} has the opposite label on line {first.line}. Keep one."
            problems.append(InputError(conflict, path, label.line))
    if problems:
        raise InputError.of(sorted(problems, key=lambda one: one.line or 0))
    return matched


def _sample_notes(table: Confusion, results: int) -> Iterator[str]:
    n = table.total
    if n == results:
        yield "Every result is labelled, so the corrected rate is the labels' own and needs no random sample."
        return
    yield "The labels must be a random sample of the run. If they were picked, these figures are biased."
    rarer, word = min((table.label_passes, "pass"), (n - table.label_passes, "fail"))
    if n < _ENOUGH_LABELS:
        yield f"Too few labels ({n}): correcting may do more harm than good. Label {_ENOUGH_LABELS} or more."
    elif rarer < _ENOUGH_OF_EACH:
        yield f"Too few labels say {word} ({rarer}) to tell how the judge treats such results. Label more."
