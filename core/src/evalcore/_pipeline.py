"""A run from start to end: plan, work, store, report."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, cast

import attrs

from evalcore._errors import InputError, Interrupted, StopRun, warn
from evalcore._files import write_file
from evalcore._pair.jobs import Job, Launch
from evalcore._pair.nothing import NAME_THE_CASES
from evalcore._plan import Plan
from evalcore._protocols import Executor
from evalcore._records import Spec
from evalcore._report.collector import Collector
from evalcore._report.console import render
from evalcore._report.progress import progress
from evalcore._setup.settings import Settings
from evalcore._store.folder import MANIFEST, RESULTS, SUMMARY, cannot_write, claim
from evalcore._store.reading import read_results
from evalcore._store.resume import Earlier, check_unchanged, manifest
from evalcore._store.summaries import encode_summary
from evalcore._summary import Summary
from evalcore._terminal import echo

_WORTH_PROCESSES = 20_000  # results; fewer are scored before other processes would pay
_MOST_PROCESSES = 8  # the one that reads and stores cannot feed more
_INTERRUPTED = "interrupted."

Jobs = Iterator[Job | Launch]


def execute(settings: Settings, console: bool) -> Summary:
    with ExitStack() as stack:
        plan = Plan(settings)
        stack.callback(plan.cases.close)
        jobs = plan.jobs()
        if (first := next(jobs, None)) is None:
            raise plan.nothing_to_score()
        waits = plan.live or plan.worker.scorers.any_waits or plan.components.need_closing
        elsewhere = _open_executor(plan, waits, console, stack)
        out = stack.enter_context(claim(settings.out, settings.resume))
        jobs = _begin(plan, out, chain([first], jobs))
        with progress(console, plan.size or None, at_once=waits) as tick:
            collector = Collector(out, plan.reporters, plan.components.secrets, waits, tick)
            stopped = _collect(plan, out, jobs, collector, waits, elsewhere)
        summary = _finish(plan, out, collector, stopped)
    if console:
        echo(render(summary, styled=True))
    if plan.caseless and summary.by_scorer and summary.pass_rate is None:
        warn(f"no cases were found, so the runs were scored without any. {NAME_THE_CASES}")
    if stopped is _INTERRUPTED:
        raise Interrupted(out)
    return summary


def _open_executor(plan: Plan, waits: bool, console: bool, stack: ExitStack) -> Any:
    """Other processes to do the work, or None to do it here."""
    settings, processes = plan.settings, plan.settings.jobs
    executor: Executor
    if settings.executor:
        name, _, address = settings.executor.partition(":")
        spec = Spec(name, {"address": address} if address else {})
        before, after = settings.layers("executor", [name])
        executor = plan.components.build("executor", spec, [*before, spec, *after])
    else:
        # Unasked only from a command: a script without a `__main__` guard would be run again in each.
        if processes is None and console and not waits and plan.size >= _WORTH_PROCESSES:
            cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
            processes = min(cores or 1, _MOST_PROCESSES)
        if processes is None or processes == 1:
            return None
        if waits:
            warn("--jobs is not used: this run waits on agents, judges or scripts. --workers sets how many.")
            return None
        from evalcore._work.pool import ProcessPool

        executor = ProcessPool(processes)
    from evalcore._work.remote import remote

    return stack.enter_context(remote(executor, plan.worker))


def _begin(plan: Plan, out: Path, jobs: Jobs) -> Jobs:
    """Mark the folder as this run's, or take up what it holds. Gives the jobs still to do."""
    secrets = plan.components.secrets
    current = manifest(plan.cases, plan.scoring(), secrets)
    try:
        if not (out / MANIFEST).exists():
            write_file(out / MANIFEST, current)
            (out / RESULTS).touch()
            return jobs
        check_unchanged(out, plan.cases, current)
        earlier = Earlier(out, plan.live, secrets)
        earlier.keep(jobs)
        (out / SUMMARY).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}. Make room, or choose another --out.", out
        ) from None
    return earlier.remaining(plan.jobs())


def _collect(
    plan: Plan, out: Path, jobs: Jobs, collector: Collector, waits: bool, elsewhere: Any
) -> str | None:
    """Do the jobs. Gives the reason if they could not all be done."""
    try:
        try:
            plan.reporters.call("evalcore_start", out=out)
            if plan.settings.resume:
                for result in read_results(out):
                    collector.replay(plan.number_of(result.case.id), result)
            _work(plan, jobs, collector, waits, elsewhere)
        finally:
            collector.close()
    except (StopRun, InputError) as error:
        return plan.components.secrets.hide(str(error))
    except KeyboardInterrupt:
        return _INTERRUPTED
    return None


def _work(plan: Plan, jobs: Jobs, collector: Collector, waits: bool, elsewhere: Any) -> None:
    worker = plan.worker
    if waits:
        from evalcore._work.waiting import complete, do_all

        workers = plan.settings.workers or worker.targets.most_workers
        doer = elsewhere or worker
        complete(do_all(jobs, doer, workers, worker.targets.agent, collector.save, collector.finish))
    elif elsewhere:
        elsewhere.score_batches(jobs, collector.finish_batch)
    else:
        for job in cast("Iterator[Job]", jobs):
            collector.finish(job, worker.score_now(job))


def _finish(plan: Plan, out: Path, collector: Collector, stopped: str | None) -> Summary:
    settings, secrets, reporters = plan.settings, plan.components.secrets, plan.reporters
    leftovers = plan.leftovers(complete=stopped is None)
    names = {key: first for key, (_, first) in leftovers.items()}
    names["flaky_cases"] = collector.tally.flaky_names()
    counts: dict[str, Any] = {key: total for key, (total, _) in leftovers.items()}
    summary = Summary(
        **collector.tally.fields(),
        **counts,
        names={key: found for key, found in names.items() if found},
        produced_by=secrets.hide({"plugins": plan.components.registry.versions(), **plan.scoring()}),
        fail_under=settings.fail_under,
        max_errors=settings.max_errors,
        stopped=stopped,
        out=out,
        first_failures=tuple(collector.showcase.failures),
        first_errors=tuple(collector.showcase.errors),
    )
    summary = _store(summary)  # before the reporters, any of which may hang or read it
    reporters.call("evalcore_finish", summary=summary)
    summary = attrs.evolve(
        summary, problems=secrets.hide(tuple(reporters.problems)), reports=tuple(reporters.written)
    )
    return _store(summary) if summary.problems else summary


def _store(summary: Summary) -> Summary:
    try:
        write_file(summary.out / SUMMARY, encode_summary(summary))
    except OSError as error:
        return attrs.evolve(
            summary, stopped=summary.stopped or str(cannot_write(summary.out / SUMMARY, error))
        )
    return summary
