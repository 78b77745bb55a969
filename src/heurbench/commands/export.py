"""`heurbench export`: a replication package."""

from pathlib import Path
from typing import Annotated

import typer

from heurbench.commands.init import STARTER
from heurbench.commands.options import QuickOption, ResultsOption, StudyArgument, planned


def export(
    output: Annotated[Path, typer.Option("--output", "-o", help="The archive: FILE.zip.")],
    study: StudyArgument = None,
    results: ResultsOption = None,
    quick: QuickOption = None,
    outside: Annotated[
        bool, typer.Option("--outside", help="Pack needed files outside the study's folder too.")
    ] = False,
    include: Annotated[
        list[Path] | None,
        typer.Option(help="A further file or folder to pack, such as a note. May be repeated."),
    ] = None,
) -> None:
    """Pack a finished study, so that others can check it and run it again.

    The archive has the study, your files that its runs and builds read, the runs that it shows,
    its tables, figures and best solutions, the versions of the software, a README, your LICENSE
    and AUTHORS, and a CITATION.cff. In the unpacked folder, `heurbench report` checks every
    solution and makes the same tables.

    \b
    heurbench export -o paper.zip --include notes.md
    """
    from heurbench.common.errors import InputError
    from heurbench.publishing.package import ReplicationPackage
    from heurbench.study.request import configured

    if output.suffix.lower() != ".zip" or output.is_dir():
        raise InputError("the archive must be a file whose name ends in .zip", output)
    settings = {"study": study, "results": results, "quick": quick}
    request = configured(**settings)
    package = ReplicationPackage(request, *planned(**settings), outside, include or [])
    for line in package.write(output, STARTER / "Snakefile.in"):
        print(line)
