"""The options and the planning that the commands on a study share.

All commands import heavy modules inside their functions, so that `--help` is quick.
"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from heurbench.planning.plan import Plan
    from heurbench.store.selection import Selection

StudyArgument = Annotated[
    str | None,
    typer.Argument(help="A name, a folder of studies or a file. Default: config/config.yaml's."),
]
ResultsOption = Annotated[
    str | None, typer.Option(help="The results folder. Default: config/config.yaml's, or results.")
]
QuickOption = Annotated[bool | None, typer.Option("--quick", help="Take the study's quick form.")]
ProfileOption = Annotated[
    bool, typer.Option("--profile", help="Show where a Python function's time goes.")
]
AlgorithmsOption = Annotated[
    list[str] | None,
    typer.Option("--algorithm", help="Only these: a label, a name or a glob. May be repeated."),
]
InstancesOption = Annotated[
    list[str] | None,
    typer.Option("--instance", help="Only these: a name or a glob. May be repeated."),
]


def planned(**settings: Any) -> "tuple[list[Plan], Selection]":
    """Plan the studies that a command's settings name, as if there were cores for every run.

    Returns the plans, and the stored attempts at their runs.
    """
    from heurbench.planning.staleness import History
    from heurbench.planning.tunings import plan_studies
    from heurbench.store.layout import Layout
    from heurbench.store.owners import require_own_folder
    from heurbench.study.read import read_studies
    from heurbench.study.request import configured

    request = configured(**settings)
    studies, layout = read_studies(request), Layout(request.folder)
    for study in studies:
        require_own_folder(layout, study.name, study.file)
    history = History(layout)
    for part in history.selection.store.damaged:
        print(f"{part} is damaged or cut short. Its runs count as missing.")
    return plan_studies(studies, history, None), history.selection
