"""`heurbench init`: a folder of one's own, with a study and a solver to edit."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from heurbench.common.errors import InputError
from heurbench.common.resources import ROOT

STARTER = Path(__file__).with_name("starter")


def init(folder: Annotated[Path, typer.Argument(help="It is made if need be.")]) -> None:
    """Make a folder of your own, in which `snakemake --cores all` works.

    It gets a commented study, a small solver to edit, and the profiles for a laptop and for
    SLURM. No file is ever overwritten.

    \b
    heurbench init "my paper"
    """
    files = {
        "Snakefile": STARTER / "Snakefile.in",
        "study.yaml": STARTER / "study.yaml",
        "solver.py": STARTER / "solver.py",
        "config/config.yaml": STARTER / "config.yaml",
        "profiles/default/config.yaml": ROOT / "profiles/default/config.yaml",
        "profiles/slurm/config.yaml": ROOT / "profiles/slurm/config.yaml",
    }
    if folder.exists() and not folder.is_dir():
        raise InputError("it is a file, not a folder", folder)
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"it already has {', '.join(taken)}; nothing was written", folder)
    for name, source in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source.read_bytes())
    if not (ignore := folder / ".gitignore").exists():
        ignore.write_text("/results/\n.snakemake/\n__pycache__/\n")
    print("Made a study (study.yaml) and a solver to edit (solver.py). Now:\n")
    print(f"  cd {shlex.quote(str(folder))}\n  snakemake --cores all")
