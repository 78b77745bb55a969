"""Puts progress into words: a display for a terminal, or one plain line."""

from collections.abc import Iterator
from datetime import timedelta

from rich.console import Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from heurbench.common.terminal import first_few, printable, rough_time, runs
from heurbench.pipeline.progress.means import AlgorithmMean, RankingSoFar, RunCount
from heurbench.pipeline.progress.tracker import ProgressSoFar

BAR_WIDTH = 24
LEAST_LINES = 5
"""A ranking that cannot have so many lines is left out, unless it needs fewer."""
WITHOUT_RPD = {
    "fronts": "Fronts have no RPD: the report compares them",
    "target": "Runs stop at a target: the report compares their times",
}


def plain_line(progress: ProgressSoFar) -> str:
    parts = [*map(_named, progress.others), _counts(progress), *_off_clock(progress)]
    return printable("; ".join([*parts, _times(progress)]))


def display(
    progress: ProgressSoFar, width: int, height: int | None = None, is_live: bool = True
) -> Group:
    """With a `height`, it takes no more lines than that. Unless it `is_live`, it tells no times."""
    words = _line(_counts(progress), "red" if progress.runs.faulty else "bold")
    counts = [(progress.runs, words), *((one, _line(_named(one))) for one in progress.others)]
    lines = [_with_bar(count, text, width) if height else text for count, text in counts]
    if is_live:
        lines.append(_line(_times(progress)))
        lines += [_line(text[0].upper() + text[1:], "yellow") for text in _off_clock(progress)]
    rankings = [one for one in progress.rankings if any(s.done for s in one.algorithms)]
    room = height - len(lines) - 1 if height else None
    for place, ranking in enumerate(rankings):
        heading = list(_heading(ranking))
        rows = len(ranking.algorithms)
        if room is not None:
            even_share = max(room // (len(rankings) - place), LEAST_LINES + 1)
            share = min(room, even_share) - len(heading) - 1
            if share < min(rows, 2):
                lines.append(
                    _line(f"`heurbench status` shows {len(rankings) - place} more of these.", "dim")
                )
                break
            rows = rows if rows <= share else share - 1
            room -= len(heading) + 1 + rows + (rows < len(ranking.algorithms))
        lines += [Text(), *heading, _table(ranking, rows, width)]
        if more := len(ranking.algorithms) - rows:
            lines.append(_line(f"  and {more} more, which `heurbench status` shows", "dim"))
    return Group(*lines)


def _with_bar(count: RunCount, text: Text, width: int) -> RenderableType:
    row, length = Table.grid(padding=(0, 2)), min(BAR_WIDTH, width // 4)
    row.add_column(width=length)
    row.add_row(ProgressBar(count.total or 1, count.done, length, complete_style="green"), text)
    return row


def _line(text: str, style: str = "") -> Text:
    """A `Text` is never read as markup."""
    return Text(printable(text), style, no_wrap=True, overflow="ellipsis")


def _named(count: RunCount) -> str:
    faulty = f", {count.faulty:,} faulty" if count.faulty else ""
    return f"{count.name}: {count.done:,} of {runs(count.total)}{faulty}"


def _counts(progress: ProgressSoFar) -> str:
    count, running = progress.runs, f", {progress.running:,} running" if progress.running else ""
    return f"{count.done:,} of {runs(count.total)} done, {count.faulty:,} faulty{running}"


def _off_clock(progress: ProgressSoFar) -> list[str]:
    doings = {"compiling": progress.compiling, "loading": progress.loading}
    return [f"{doing} {first_few(names)}" for doing, names in doings.items() if names]


def _times(progress: ProgressSoFar) -> str:
    spent = f"{timedelta(seconds=round(progress.seconds))} so far"
    if not progress.has_runs_left:
        return f"{spent}, making the tables and the report"
    if progress.seconds_left is None:
        return f"{spent}, time left not known yet"
    about = "at least" if progress.is_lower_bound else "about"
    return f"{spent}, {about} {rough_time(progress.seconds_left)} left"


def _heading(ranking: RankingSoFar) -> Iterator[Text]:
    if ranking.title:
        yield _line(f"{ranking.title}:", "bold")
    if ranking.measure in WITHOUT_RPD:
        yield _line(WITHOUT_RPD[ranking.measure])
    elif not ranking.shared:
        yield _line("No mean yet: no instance with an RPD has a run of every algorithm")
    else:
        what = "RPD" if ranking.measure == "rpd" else "extra vehicles and RPD"
        noun = "instances" if ranking.instances > 1 else "instance"
        heading = f"Mean {what} so far, on {ranking.shared:,} of {ranking.instances:,} {noun}"
        if ranking.shared < ranking.instances and ranking.measure == "rpd":
            heading += " (those that each has begun)"
        yield _line(heading)
        if ranking.own_best:
            yield _line(f"Against the study's best so far on {ranking.own_best:,} of them", "dim")


def _table(ranking: RankingSoFar, rows: int, width: int) -> Table:
    cells = [list(_cells(one, ranking)) for one in ranking.algorithms[:rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    most = max(12, width - 2 - sum(one + 2 for one in widths))
    for justify in ["left", *["right"] * (len(widths) - 1), "left"]:
        table.add_column(justify=justify, no_wrap=True)  # type: ignore[arg-type]
    for one, texts in zip(ranking.algorithms, cells, strict=False):
        name = one.name  # a grid's labels differ at their end
        name = name if len(name) <= most else f"{name[: most // 3]}…{name[most // 3 - most + 1 :]}"
        table.add_row(_line(name), *map(_line, texts[:-1]), _line(texts[-1], "red"))
    return table


def _cells(one: AlgorithmMean, ranking: RankingSoFar) -> Iterator[str]:
    if ranking.shared:
        if ranking.measure == "vehicles":
            yield "-" if one.extra_vehicles is None else f"{one.extra_vehicles:+.2f}"
        mark = "†" if one.faulty or one.bound_only else ""
        yield "-" if one.rpd is None else f"{one.rpd:z.2f}%{mark}"
        some = f" on {one.covered:,} of them" if one.covered < ranking.shared else ""
        yield f"over {runs(one.averaged)}{some}" if one.averaged else ""
    bounds = f", {one.bound_only:,} with only a bound" if one.bound_only else ""
    yield f"{one.done:,} of {one.total:,} done{bounds}"
    yield f"{one.faulty:,} faulty" if one.faulty else ""
