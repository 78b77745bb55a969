"""`heurbench replay`: one run of a study in the foreground."""

import sys
from functools import partial
from typing import Annotated

from typer import Exit, Option

from heurbench.commands.options import ProfileOption, QuickOption, ResultsOption, StudyArgument


def replay(
    algorithm: Annotated[str, Option(help="Its label, as the report has it.")],
    instance: Annotated[str, Option(help="Its name, as the report has it.")],
    seed: int = 1,
    study: StudyArgument = None,
    budget: Annotated[str | None, Option(help="Default: the algorithm's first.")] = None,
    processes: Annotated[int | None, Option(help="Default: the algorithm's first.")] = None,
    results: ResultsOption = None,
    quick: QuickOption = None,
    profile: ProfileOption = False,
) -> None:
    """Do one run of a study in the foreground, and set it beside the stored one. Nothing is stored.

    It prints a program's exact command line, all that the solver prints, and the checked solution.
    A build that is due runs first, and a function's breakpoint() opens the debugger. Exits 1 if the
    run is faulty.

    \b
    heurbench replay --algorithm 'mine[choices=2]' --instance demo-cvrp-30 --seed 3
    """
    from heurbench.pipeline import replay as replaying
    from heurbench.study.request import configured

    chosen = {"algorithms": [algorithm], "instances": [instance], "seeds": [seed]}
    request = configured(study=study, results=results, quick=quick, **chosen)
    if not replaying.replay(request, budget, processes, partial(print, file=sys.stderr), profile):
        raise Exit(1)
