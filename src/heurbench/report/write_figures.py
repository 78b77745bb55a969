"""Writes a study's figures, on several processes if it may. `figures/draw.py` draws each one."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from heurbench.common.errors import InputError
from heurbench.report.figures.styles import COLOURS
from heurbench.report.files import FiguresState, FileNames, PageFigure, keep_only, save_state
from heurbench.report.freshness import (
    Copy,
    Output,
    RunningStep,
    files_of_own_problem,
    matplotlib_settings,
    stamps,
)
from heurbench.report.own_functions import OwnFunctions
from heurbench.store.runs_file import RUNS_FILE, open_runs, outline_of
from heurbench.study.presentation.choices import FIGURES, Choices, FigureChoice

if TYPE_CHECKING:
    from heurbench.analysis.results import Results

SUFFIXES = (".pdf", ".png")
MOST_RUNS_SIDE_BY_SIDE = 20_000
"""A larger study is drawn by one process, since each would hold its own curves and measures."""


class _Wanted(NamedTuple):
    """An entry of the study's `figures`, and the copy that its drawings go to."""

    choice: FigureChoice
    copy: Copy


def write_figures(folder: Path, processes: int = 1) -> None:
    """From `folder/runs.parquet`, make `figures/`, on up to so many processes.

    A figure is drawn only if something that it rests on has changed. If none is, Matplotlib is not
    loaded.
    """
    with open_runs(folder / RUNS_FILE) as file:
        outline = outline_of(file)
        columns = file.read(["algorithm", "processes"], use_threads=False).to_pydict().values()
        # So many contenders get their styles as they are drawn, so a figure rests on all before it.
        is_crowded = len(set(zip(*columns, strict=True))) > len(COLOURS)
        is_large = file.metadata.num_rows > MOST_RUNS_SIDE_BY_SIDE
    step, users_files = RunningStep(folder, "figures", outline), matplotlib_settings()
    presentation = Choices.model_validate(outline.presentation)
    asked, functions = presentation.figures, OwnFunctions(presentation.folder, folder)
    choices = [FigureChoice(figure=kind) for kind in FIGURES] if asked is None else asked
    settings = {path: stamp for path, stamp in users_files.items() if stamp}
    shared = settings, [choice.model_dump() for choice in choices] if is_crowded else []
    instances = stamps(one.path for one in outline.instances if one.path)
    wanted = []
    for choice in choices:
        own_inputs: list[object] = [choice.model_dump(), shared]
        if choice.kind == "solutions":
            own_inputs += [asked is None, instances]
            users_files |= instances
        wanted.append(_Wanted(choice, step.copy_of(*own_inputs)))

    # A user's own drawing may rest on anything. So it is always redone, and in this process.
    has_own_problem = any(one.problem for one in outline.instances)
    theirs = [one for one in wanted if has_own_problem and one.choice.kind == "solutions"]
    ours = [one for one in wanted if one not in theirs and not one.choice.function]
    own = [one for one in wanted if one.choice.function]
    missing = [one for one in ours if not one.copy.load()]
    if is_crowded and any(one.choice.kind != "solutions" for one in missing + own):
        missing = ours
    try:
        _draw_all(folder, missing, 1 if is_crowded or is_large else processes)
        with files_of_own_problem(outline, folder) as of_problem:
            _draw_all(folder, theirs, 1)
        for one in own:
            _draw_own(folder, functions, *one)
    finally:
        _results.cache_clear()

    state = _put_out(folder, wanted, functions, are_asked=bool(asked))
    written = [folder / "figures" / (one["name"] + s) for one in state["figures"] for s in SUFFIXES]
    keep_only(folder / "figures", written, SUFFIXES)
    users_files |= of_problem | functions.files
    step.finish([*written, save_state(folder, "figures", state)], users_files)


def _put_out(
    folder: Path, wanted: list[_Wanted], functions: OwnFunctions, are_asked: bool
) -> FiguresState:
    """Write the figures' files from their copies, each under a name of its own."""
    names, figures, warnings = FileNames(), list[PageFigure](), []
    for choice, copy in wanted:
        if not (output := copy.load()):
            raise InputError("it was changed while the figures were drawn: try again", copy.path)
        for number, figure in enumerate(output.for_page):
            figure["name"] = name = names(figure["name"])
            for suffix in SUFFIXES:
                content = output.files[f"{number}{suffix}"]
                copy.put_out(folder / "figures" / (name + suffix), content)
            figures.append(figure)
        if are_asked and not output.for_page and choice.name not in functions.errors:
            warnings.append(f"The figure {choice.name} does not apply to these runs.")
    priorities = {one["name"]: one["priority"] for one in figures if one["priority"]}
    lead = min(priorities, key=priorities.__getitem__, default=None)
    return FiguresState(figures=figures, lead=lead, warnings=warnings, own=functions.state)


def _draw_all(folder: Path, wanted: list[_Wanted], processes: int) -> None:
    if (processes := min(processes, len(wanted))) <= 1:
        for one in wanted:
            _draw(folder, *one)
        return
    for name in ("heurbench.report.figures.draw", "matplotlib.backends.backend_pdf"):
        import_module(name)  # once for all forks
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        for job in [pool.submit(_draw, folder, *one) for one in wanted]:
            job.result()


def _draw(folder: Path, choice: FigureChoice, copy: Copy) -> None:
    from heurbench.report.figures.draw import draw

    copy.save(draw(_results(folder, os.getpid()), choice))


def _draw_own(folder: Path, functions: OwnFunctions, choice: FigureChoice, copy: Copy) -> None:
    from heurbench.report.figures.draw import draw
    from heurbench.report.figures.own import own_figure

    results, output = _results(folder, os.getpid()), Output([], {})
    with functions.guarding(choice):
        output = draw(results, choice, partial(own_figure, functions))
    copy.save(output)


@lru_cache(maxsize=1)
def _results(folder: Path, process: int) -> "Results":
    """Each process opens the runs for itself, as forks would share the position in the file."""
    from heurbench.analysis.results import Results

    return Results(folder)
