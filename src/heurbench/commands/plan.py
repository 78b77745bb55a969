"""`heurbench plan`: what Snakemake would run, and why."""

from typing import Annotated

import typer

from heurbench.commands.options import Algorithms, Instances, Quick, Results, Study, planned


def plan(
    study: Study = None,
    results: Results = None,
    quick: Quick = None,
    algorithms: Algorithms = None,
    instances: Instances = None,
    seeds: Annotated[str | None, typer.Option(help="A count, or a list such as 4,7.")] = None,
) -> None:
    """Show the runs that are done, missing and stale, and why.

    It validates the whole study, fetches the instances that it lacks, and runs nothing.

    \b
    heurbench plan
    heurbench plan reimann2002 --quick
    """
    from heurbench.common.linux.machine import usable_cores
    from heurbench.planning.placement import diversion
    from heurbench.planning.plan import blind_spots, describe
    from heurbench.store.layout import Layout
    from heurbench.store.selection import runs
    from heurbench.study.request import configured

    plans, _ = planned(
        study=study,
        results=results,
        quick=quick,
        algorithms=algorithms,
        instances=instances,
        seeds=seeds,
    )
    layout = Layout(configured(results=results).folder)
    for one in plans:
        print("\n".join(describe(one) + diversion(layout, one.study)))
        if wide := sum(task.cell.processes > usable_cores() for task in one.tasks):
            print(f"  left out on this machine's {usable_cores()} cores: {runs(wide)}")
    for warning in blind_spots(plans):
        print(warning)
