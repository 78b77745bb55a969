"""`heurbench report`: makes a study's tables, figures and page from what is stored.

It writes the Parquet files from the study's record, and then takes the same steps as the workflow.
Those files lack the plan's digest, so Snakemake collects the runs anew afterwards. A study's own
folder is written only under that study's lock, and partial results never replace whole ones.
Otherwise the report goes to `NAME.partial`.
"""

import shutil
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.files import lock
from heurbench.publishing.checking import Checking, with_lines
from heurbench.publishing.edits import edits_since
from heurbench.publishing.stored_study import StoredStudy, stored_studies, study_files
from heurbench.report.files import load_state, own_functions
from heurbench.report.page import write_index, write_report
from heurbench.report.wording import counted, listed
from heurbench.report.write_figures import write_figures
from heurbench.report.write_tables import write_tables
from heurbench.store.collect import how_far, write_runs, write_winners
from heurbench.store.layout import Layout, provisional
from heurbench.store.owners import owners
from heurbench.store.parts import Store
from heurbench.store.record import ShownRun
from heurbench.store.runs_file import RUNS_FILE, RunsMetadata
from heurbench.store.selection import ChosenAttempt, Selection, caveats
from heurbench.store.versions import Versions
from heurbench.study.outline import Outline
from heurbench.study.request import Request

Say = Callable[[str], None]
Contents = dict[str, tuple[Outline, list[ShownRun]]]
"""The outline and the runs of each Parquet file."""


def remake(request: Request, check: bool | None, say: Say) -> None:
    """Write the report of each study that the request names.

    Solutions are checked if `check` is true, and by default in a replication package.
    """
    layout = Layout(request.folder)
    if not layout.store.is_dir():
        raise InputError("there are no stored runs in this folder", layout.results)
    with lock(layout.lock, lambda: say("Waiting for `heurbench prune` to end."), shared=True):
        name = next(iter(study_files(request.study, layout)))
        with _turn(layout, name.partition("/")[0].removesuffix(".subset"), say) as is_running:
            pages, unchecked = [], []
            for study in stored_studies(request, Selection(Store(layout.store)), any_form=False):
                if not any(run.attempt for run in study.runs[RUNS_FILE]):
                    say(f"{study.folder}: {how_far(study.runs[RUNS_FILE])}.")
                    continue
                contents = contents_of(study)
                if check or (check is None and _is_from_a_package(study)):
                    unchecked += _check(study, contents, say)
                pages.append(_write(study, contents, is_running, say))
            if len(pages) > 1:
                tops = {page.relative_to(layout.results).parts[0] for page in pages}
                write_index(index := layout.study(max(tops)) / "index.html", *pages)
                say(f"Report: {index.absolute()}")
    if not pages:
        raise InputError("no run is done yet, so there is nothing to report")
    if unchecked:
        raise InputError(
            with_lines("the solutions on these instances could not be checked:", unchecked)
        )


def contents_of(study: StoredStudy) -> Contents:
    """What the report shows of a study, with the marks of what is partial or stale."""
    edits, contents = edits_since(study), Contents()
    partial = how_far(study.runs[RUNS_FILE])
    partial = partial or how_far([run for runs in study.runs.values() for run in runs])
    for file, runs in study.runs.items():
        outline, solvers = study.outline(file), study.record.files[file].solvers
        shown = [run for run in runs if run.attempt]
        if len(shown) < len(runs):
            shown = shown if runs[0].cell.is_of_a_tuning else _comparable(runs, outline)
            _narrow(outline, shown)
        if partial:
            outline.partial, outline.compared = partial, _compared(runs, shown)
        outline.stale = edits.cause
        units = ((ChosenAttempt(run.attempt), solvers[run.cell.code].units) for run in shown)
        outline.notices = list(dict.fromkeys([*outline.notices, *caveats(units), *edits.notices]))
        contents[file] = outline, shown
    outline = contents[RUNS_FILE][0]
    outline.tunings = [one for one in outline.tunings if contents[one.file][1]]
    for tuning in outline.tunings:
        if tuning.test_file and len(contents[tuning.test_file][0].algorithms) < 2:
            tuning.test_file = None
    return contents


def write_contents(study: StoredStudy, contents: Contents, folder: Path) -> None:
    """Write the Parquet files, and those with the tunings' winners."""
    write_winners(folder, study.record.winners)
    for file, (outline, runs) in reversed(contents.items()):
        metadata = RunsMetadata(outline, "" if outline.partial else study.record.name)
        write_runs(folder / file, metadata, runs, study.selection.store)


def _write(study: StoredStudy, contents: Contents, is_running: bool, say: Say) -> Path:
    """Partial tables never replace whole ones, and a running study's folder is left alone."""
    layout, outline = study.layout, contents[RUNS_FILE][0]
    aside = provisional(study.folder)
    if aside in owners(layout):
        raise InputError(f"{layout.study(aside)} belongs to another study: rename one of them")
    shown = load_state(layout.study(study.folder), "tables")
    would_spoil = bool(outline.partial and shown and not shown.get("partial"))
    if is_aside := is_running or would_spoil:
        folder = layout.study(aside)
    else:
        folder = layout.study(study.folder)
        _remove_report(layout.study(aside))
        if not (versions := Versions(layout, study.folder)).names():
            versions.write(study.record)  # it was read from the file that is now replaced
    write_contents(study, contents, folder)
    for step in (write_tables, write_figures, write_report):
        step(folder)
    state = load_state(folder, "tables")
    assert state
    faulty = f", {state['faulty']:,} of them faulty" if state["faulty"] else ""
    say(f"{study.folder}: {counted(state['runs'], 'run')}{faulty}")
    for line in (*(claim for claim, _ in state["answer"]), *filter(None, [outline.compared])):
        say(f"  {line}")
    for error in state["errors"] + own_functions(folder)["errors"]:
        say(f"  error: {error}")
    if is_aside:
        cause = "running" if is_running else "unfinished"
        say(f"  The study is {cause}, so {layout.study(study.folder)} stays as it is.")
    say(f"Report: {(folder / 'report.html').absolute()}")
    return folder / "report.html"


def _remove_report(folder: Path) -> None:
    """Remove a provisional report. Its folder may also hold those of other studies."""
    for name in ("tables", "figures", "solutions", ".state"):
        shutil.rmtree(folder / name, ignore_errors=True)
    write_winners(folder, {})
    for name in (RUNS_FILE, "report.html", "index.html"):
        (folder / name).unlink(missing_ok=True)
    for empty in (folder / "tuning", folder):
        with suppress(OSError):
            empty.rmdir()


class _Taken(Exception):
    """Another process holds the lock."""


@contextmanager
def _turn(layout: Layout, name: str, say: Say) -> Iterator[bool]:
    """Take the study's lock if it is free, and say whether an invocation has it instead."""

    def give_up() -> None:
        raise _Taken

    with ExitStack() as locks:
        waiting = "Waiting for another `heurbench report`."
        locks.enter_context(lock(layout.turn(provisional(name)), lambda: say(waiting)))
        try:
            locks.enter_context(lock(layout.turn(name), give_up))
            is_running = False
        except _Taken:
            is_running = True
        yield is_running


def _comparable(runs: list[ShownRun], outline: Outline) -> list[ShownRun]:
    """Under each budget, the runs on the instances and seeds that all algorithms have finished.

    While there are none, the algorithm that has finished the fewest runs is left out. One with
    seeds of its own shows what it has finished, and holds back no seed of the others.
    """
    own = {one.label for one in outline.algorithms if one.seeds}
    finished: dict[str, dict[tuple[str, int], set[tuple[str, int]]]] = defaultdict(dict)
    for run in (run for run in runs if run.attempt):
        instance, budget, processes, seed = run.place
        places = finished[budget].setdefault((run.cell.algorithm, processes), set())
        seeds = outline.seeds if run.cell.algorithm in own else [seed]
        places.update((instance, one) for one in seeds)
    common = {}
    for budget, contenders in finished.items():
        while not (shared := set.intersection(*contenders.values())):
            del contenders[min(reversed(contenders), key=lambda name: len(contenders[name]))]
        common[budget] = shared | {(instance, None) for instance, _ in shared}
    return [
        run
        for run in runs
        if run.attempt
        and (run.cell.algorithm, run.cell.processes) in finished[run.cell.budget]
        and (run.cell.instance, None if run.cell.algorithm in own else run.seed)
        in common[run.cell.budget]
    ]


def _narrow(outline: Outline, shown: list[ShownRun]) -> None:
    """Take from the outline what none of the shown runs has."""
    labels, instances = {run.cell.algorithm for run in shown}, {run.cell.instance for run in shown}
    if outline.whole and outline.narrowed:  # what is unfinished must not pass for a choice
        outline.whole = None
    outline.algorithms = [one for one in outline.algorithms if one.label in labels]
    outline.instances = [one for one in outline.instances if one.name in instances]
    own = {one.label for one in outline.algorithms if one.seeds}
    seeds: dict[str | None, set[int]] = defaultdict(set)
    for run in shown:
        seeds[run.cell.algorithm if run.cell.algorithm in own else None].add(run.seed)
    outline.seeds = [seed for seed in outline.seeds if seed in seeds[None]]
    for one in outline.algorithms:
        one.seeds = one.seeds and [seed for seed in one.seeds if seed in seeds[one.label]]


def _compared(runs: list[ShownRun], shown: list[ShownRun]) -> str:
    """Sentences that say which of an unfinished study's runs are shown."""
    if len(shown) == len(runs) or not shown:
        return "Only runs that serve a tuning are missing."
    counts = Counter((run.cell.algorithm, *run.place[:3]) for run in shown).values()
    least, most = min(counts), max(counts)
    seeds = counted(most, "seed")
    if least < most:
        seeds = f"{least} to {seeds}"
    instances, of = (len({run.cell.instance for run in some}) for some in (shown, runs))
    text = (
        "Under each budget, only the instances and seeds that all algorithms shown have finished"
        f" count: {instances} of {counted(of, 'instance')}, with {seeds} each."
    )
    here = {run.cell.algorithm for run in shown}
    absent = dict.fromkeys(run.cell.algorithm for run in runs if run.cell.algorithm not in here)
    return f"{text} Not shown yet: {listed(list(absent))}." if absent else text


def _is_from_a_package(study: StoredStudy) -> bool:
    """The package's own record is the first, even after Snakemake has run in its folder."""
    return any(one.packed is not None for one in Versions(study.layout, study.folder))


def _check(study: StoredStudy, contents: Contents, say: Say) -> list[str]:
    """Raise InputError if a solution is wrong. Returns the instances that could not be read."""
    checking, is_packed = Checking(study), study.record.packed is not None
    if is_packed and (partial := contents[RUNS_FILE][0].partial):
        raise InputError(f"some of the package's runs are missing or damaged: {partial}")
    with tempfile.TemporaryDirectory() as scratch:
        write_contents(study, contents, Path(scratch))
        count = checking.check(Path(scratch))
    if is_packed:  # its reader may go by these files, which are about to be replaced
        checking.check(study.layout.study(study.folder))
    if checking.faults:
        cause = f"the checker refutes these runs of {study.folder}, so nothing was written:"
        raise InputError(with_lines(cause, list(checking.faults)))
    say(f"{study.folder}: checked the solutions of {counted(count, 'run')} again, and all hold.")
    return list(checking.unchecked)
