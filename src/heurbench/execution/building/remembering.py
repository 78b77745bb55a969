"""Adds what one run of a build has used to the build's record."""

import os
import time
from dataclasses import replace
from pathlib import Path

from heurbench.execution.building.compilers import compilers_of
from heurbench.execution.building.observed import FilesUsed
from heurbench.execution.building.record import Build, BuildRecord
from heurbench.execution.building.wildcards import listings_after
from heurbench.fingerprints.file_types import CMAKE_CACHE, is_cmakes, is_compiled, is_intermediate
from heurbench.fingerprints.inputs import (
    ABSENT,
    CHANGING,
    IGNORED,
    Digests,
    Inputs,
    package_name,
    parse_inputs,
    stamp_now,
    this_machine,
)
from heurbench.fingerprints.origins import Owner, forget_packages, origin_of
from heurbench.fingerprints.present import PresentState

_UNPACKED_NANOSECONDS = 60 * 10**9
"""A new file whose date is older than this has kept the date that it had in an archive."""


def remember(build: Build, used: FilesUsed, intact: set[str], succeeded: bool) -> None:
    """Save the record as it is after a run. `intact` is what `Build.intact` said before that run.

    Until the build has `succeeded`, the record keeps the sources' digests and the variables of its
    last success, so that it is still known what has changed since.
    """
    forget_packages()
    earlier = build.record() or BuildRecord(build.names.without_inputs())
    remade = {build.name(path) for path in used.made if not Path(path).is_symlink()}
    paths = _known_paths(build, earlier, used, intact)
    kept = {} if succeeded else parse_inputs(earlier.inputs).files
    files, intermediates = _digests(build, paths, used, intact | remade, kept)
    inputs = Inputs(
        entry=(build.command,),
        files=files,
        packages=_packages(build, earlier, paths),
        machine=this_machine(),
        folder=build.folder,
    )
    read = {*earlier.read, *map(build.name, used.read)} & files.keys()
    made = (intact | remade) & {*files, *intermediates}
    fetched = {*earlier.fetched, *earlier.unsorted} - remade
    fetched |= {name for name in remade & made if _is_fetched(build.path(name), used)}
    of_git = {*earlier.of_git, *map(build.name, used.given_to_git)} & files.keys()
    new_folders = (build.name(path) for path in used.made_folders if Path(path).is_dir())
    record = BuildRecord(
        inputs=inputs.to_text(),
        read=sorted(read),
        made=sorted(made),
        succeeded=succeeded,
        ended=time.time(),
        intermediates=intermediates,
        fetched=sorted(fetched & made),
        of_git=sorted(of_git - read),
        listings=earlier.listings,
        made_folders=sorted({*earlier.made_folders, *new_folders}),
        variables=build.variables_now(read, made) if succeeded else earlier.variables,
        compilers=_compilers(earlier, used) if succeeded else earlier.compilers,
    )
    listings = listings_after(build, record, used.listed)
    build.save(replace(record, listings=listings, given_folders=_given_folders(build, record)))


def _compilers(earlier: BuildRecord, used: FilesUsed) -> dict[str, list[str]]:
    """A run that compiled nothing has left the programs as they were."""
    seen = compilers_of(used.compiler_calls.values())
    return seen if seen or any(map(is_compiled, used.written)) else earlier.compilers


def _known_paths(build: Build, earlier: BuildRecord, used: FilesUsed, intact: set[str]) -> set[str]:
    """All files that this run or an earlier one has used."""
    own = {*used.first_seen, *used.written, *used.given_to_git}
    before = set(map(build.path, [*parse_inputs(earlier.inputs).files, *intact]))
    only_gits = used.seen_by_git.intersection(map(build.path, earlier.unsorted))
    return own | (before - only_gits)


def _digests(
    build: Build, paths: set[str], used: FilesUsed, made: set[str], kept: dict[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The digests of the user's files among `paths`, and apart from them those of intermediates.

    A file in `kept` keeps the digest that it has there, unless the build has `made` it.
    """
    files, intermediates, digests = {}, {}, Digests()
    for name, path in sorted((build.name(path), path) for path in paths):
        if not build.is_users(os.path.realpath(path)):
            continue
        stamp, is_for_the_build = stamp_now(path), is_intermediate(path)
        if is_for_the_build and (name in made or _is_read_and_remade(path, used)):
            if stamp and name in made:
                intermediates[name] = digests.now(path)
        elif name in kept and name not in made:
            files[name] = kept[name]
        elif not stamp:
            # A file that it looked for in vain counts only in the study's folder.
            if not (is_for_the_build or name in made or name[0] == "/" or Path(path).exists()):
                files[name] = ABSENT
        elif build.ignores(name):
            files[name] = IGNORED
        elif path in used.written or name in made or used.first_seen.get(path, stamp) == stamp:
            files[name] = digests.now(path)
        else:  # it was edited after the build had read it
            files[name] = CHANGING
    return files, intermediates


def _packages(build: Build, earlier: BuildRecord, paths: set[str]) -> dict[str, str]:
    """The present versions of the packages that hold these files, or that an earlier run read."""
    renewed = PresentState(build.store).refreshed(earlier.inputs, build.names)
    versions = dict(parse_inputs(renewed).packages)
    for path in paths:
        origin = origin_of(os.path.realpath(path), build.folder)
        if origin.package and origin.owner == Owner.PACKAGE:
            versions[package_name(origin.package, build.names)] = origin.version
    return versions


def _given_folders(build: Build, record: BuildRecord) -> list[str]:
    """The folders into which it compiles without making them. An export must provide those."""
    own = set(record.made).difference(record.fetched)
    folders = {Path(name).parent for name in own if is_compiled(build.path(name))}
    names = (str(folder) for folder in folders if folder.name)
    return sorted(name for name in names if not build.owns_folder(name, record))


def _is_read_and_remade(path: str, used: FilesUsed) -> bool:
    """Whether it is a list of headers or a file of CMake's, which is read and then made again."""
    if is_cmakes(Path(path)):
        return Path(path).name != CMAKE_CACHE
    return path.endswith(".d") and path in used.written


def _is_fetched(path: str, used: FilesUsed) -> bool:
    """Whether a file that this run made was downloaded or unpacked."""
    stamp = stamp_now(path)
    is_old = bool(stamp and stamp.changed - stamp.modified > _UNPACKED_NANOSECONDS)
    return is_old or path in used.fetched
