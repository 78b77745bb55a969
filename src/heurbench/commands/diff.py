"""`heurbench diff`: each algorithm against its previous stored version."""

from typing import Annotated

import typer

from heurbench.commands.options import AlgorithmsOption, QuickOption, ResultsOption, StudyArgument


def diff(
    study: StudyArgument = None,
    results: ResultsOption = None,
    quick: QuickOption = None,
    algorithms: AlgorithmsOption = None,
    against: Annotated[
        str | None,
        typer.Option(help="Compare with the runs in this results folder, such as a package's."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, and the text to the standard error.")
    ] = False,
) -> None:
    """Compare each algorithm with its previous stored version.

    It says what changed, gives the means by instance and overall, and tests the difference. It runs
    nothing, so run the study after an edit first:

    \b
    snakemake --cores all
    heurbench diff --algorithm mine

    In a replication package, it sets your runs against the published ones:

    \b
    heurbench diff --results again --against results
    """
    import json
    import sys
    from contextlib import redirect_stdout

    from heurbench.publishing.diff import diff as compare
    from heurbench.study.request import configured

    request, findings = configured(study=study, results=results, quick=quick), []
    with redirect_stdout(sys.stderr if as_json else sys.stdout):  # a user's problem may print too
        for one in compare(request, algorithms or [], against):
            if isinstance(one, str):
                print(one)
            else:
                findings.append(one.to_json())
    if as_json:
        print(json.dumps(findings, indent=2, allow_nan=False))
