"""The units of our own code that decide results, each with the identity that the ledger gives it.

A unit is a part of the harness, a built-in solver, or a module that users import. A run's
fingerprint holds the identities of its units in place of their source.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from heurbench.fingerprints.ledger import FIRST_RELEASE, LEDGER
from heurbench.fingerprints.sources import PACKAGE, Source, read_source, scan, shown
from heurbench.fingerprints.syntax import digest_of

HARNESS = {
    "harness": ("runs.run", "runs.host", "runs.outcome", "runs.seeding"),
    "functions": ("runs.compiling", "runs.users_numba"),
    "ranks": ("runs.ranks",),
    "programs": ("runs.command", "runs.processes", "problems.solutions"),
    "routing": ("problems.routing", "problems.distances", "problems.routing_check"),
    "flowshop": ("problems.flowshop", "problems.flowshop_check"),
    "own_problem": ("problems.custom",),
}
"""The modules of each part of the harness. What they import belongs to the part too."""
WITHOUT_IMPORTS = ("runs.host", "runs.command", "runs.users_numba")
"""These import much that only starts processes or finds files, and decides no result."""
IMPORTABLE = (
    "heurbench.analysis.load",
    "heurbench.kernels.jit",
    "heurbench.kernels.random",
    "heurbench.problems.errors",
    "heurbench.problems.flowshop",
    "heurbench.problems.formats.vrplib",
    "heurbench.problems.formats.vrplib_routing",
    "heurbench.problems.generate",
    "heurbench.problems.instance",
    "heurbench.problems.load",
    "heurbench.problems.resources",
    "heurbench.problems.routing",
    "heurbench.problems.routing_check",
    "heurbench.runs.run",
    "heurbench.runs.traits",
)
"""Any other module of ours that a user imports counts by its source, as the user's own do."""


class Unit(NamedTuple):
    """A unit as it was when the study was read."""

    name: str
    reached_as: str
    """Its name; or, for a built-in solver that a user's code imports, the name of its module."""
    identity: str
    """Empty while it behaves as it did in the first release."""
    sources: tuple[Source, ...]

    @property
    def fingerprinted(self) -> list[tuple[str, str]]:
        """What stands for it in a fingerprint, as pairs like a source's role and digest."""
        pairs = FIRST_RELEASE.fingerprinted(self.reached_as)
        is_as_released = not self.identity and self.reached_as in FIRST_RELEASE.modules
        return pairs if is_as_released else [*pairs, (f"unit {self.name}", self.identity)]


@cache
def built_in_modules() -> dict[str, str]:
    """The module that holds each built-in solver's `solve`, by the solver's name."""
    files = [*PACKAGE.glob("solvers/[!_]*.py"), *PACKAGE.glob("solvers/*/solve.py")]
    paths = (file.relative_to(PACKAGE).with_suffix("").parts for file in files)
    return dict(sorted((parts[1], ".".join(("heurbench", *parts))) for parts in paths))


def unit_names() -> list[str]:
    return [*HARNESS, *built_in_modules(), *IMPORTABLE]


@cache
def unit(name: str) -> Unit:
    """An edit that the ledger does not list gives the unit a new identity."""
    files: dict[Path, str] = {}
    for module in HARNESS.get(name) or [built_in_modules().get(name, name)]:
        path = PACKAGE / f"{module.removeprefix('heurbench.').replace('.', '/')}.py"
        files |= {path: module} | ({} if module in WITHOUT_IMPORTS else scan(path).files)
    decisive = [path for path in files if path.parent.name not in ("common", "fingerprints")]
    sources = tuple(read_source(path, files[path]) for path in sorted(decisive))
    identity = LEDGER.identities.get(name, "")
    if edits := unlisted(sources):
        identity = digest_of(repr((identity, sorted(edits.items()))))
    return Unit(name, name, identity, sources)


def unlisted(sources: Iterable[Source]) -> dict[str, str]:
    """The digests of those of our files that are not as the ledger lists them."""
    digests = {shown(source.path, PACKAGE): source.digest for source in sources}
    return {name: digest for name, digest in digests.items() if LEDGER.files.get(name) != digest}


def users_code(entry: Path, role: str, roots: Sequence[Path]) -> tuple[list[Source], list[Unit]]:
    """A user's file with all that it imports, however indirectly: other files, and our units."""
    names = {module: name for name, module in built_in_modules().items()}
    names |= {module: module for module in IMPORTABLE}
    sources = [read_source(entry, role)]
    files, modules = scan(entry, roots, stop_at=names)
    sources += [read_source(path, name) for path, name in files.items()]
    return sources, [unit(names[module])._replace(reached_as=module) for module in modules]
