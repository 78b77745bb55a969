"""What the commands that work on a study share. All import late, so that `--help` is quick."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from heurbench.planning.plan import Plan
    from heurbench.store.selection import Selection
    from heurbench.study.request import Request

Study = Annotated[
    str | None,
    typer.Argument(help="A name, a folder of studies or a file. Default: config/config.yaml's."),
]
Results = Annotated[
    str | None, typer.Option(help="The results folder. Default: config/config.yaml's, or results.")
]
Quick = Annotated[bool | None, typer.Option("--quick", help="Take the study's quick form.")]
Algorithms = Annotated[
    list[str] | None,
    typer.Option("--algorithm", help="Only these: a label, a name or a glob. May be repeated."),
]
Instances = Annotated[
    list[str] | None,
    typer.Option("--instance", help="Only these: a name or a glob. May be repeated."),
]


def planned(request: "Request") -> "tuple[list[Plan], Selection]":
    """The plans, as if there were cores for every run; and the store's attempts."""
    from heurbench.planning.plan import make_plans
    from heurbench.planning.staleness import History
    from heurbench.store.layout import Layout
    from heurbench.study.read import read_studies

    studies, layout = read_studies(request), Layout(request.folder)
    for study in studies:
        layout.require_own_folder(study.name, study.file)
    history = History(layout)
    for part in history.selection.store.damaged:
        print(f"{part} is damaged or cut short. Its runs count as missing.")
    return make_plans(studies, history, None), history.selection
