"""Recognises the files that a user may not want to publish in a replication package.

Those are hidden files, keys and licences, and whatever git ignores. No test knows every secret, so
`heurbench export` also lists all that it packs.
"""

import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import cache
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.git import repository_of
from heurbench.common.secrets import SECRET_WORD
from heurbench.fingerprints.file_types import first_hidden, is_source_code

_SECRET_NAME = re.compile(
    r".*\.(lic|ilm|xpr|pem|p12|pfx|ppk|jks|keystore|keytab|kdbx|env)"
    r"|id_(rsa|dsa|ecdsa|ed25519).*|_?netrc|gamslice\.txt|(secrets?|credentials?)\.\w+",
    re.IGNORECASE,
)
_SECRET_TEXT = re.compile(
    rb"-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(\s|\\n)+[\w+/]"
    rb"|WLSSECRET=[\w-]{8}|CLOUDKEY=[\w-]{8}|LICENSEID=\d"  # of Gurobi
    rb"|SIGN2?=\"?[0-9A-F]{4} ?[0-9A-F]{4}"  # of FlexLM, as for MOSEK
    rb"|gh[pousr]_[A-Za-z0-9]{36}|github_pat_\w{40}|glpat-[\w-]{20}|AKIA[A-Z2-7]{16}\b"
)
_SEARCHED_BYTES = 2**20


def hidden_part(path: Path, folder: Path) -> Path | None:
    """The hidden file or folder on the way from `folder` to a file, or to where its links lead."""
    return first_hidden(path, folder) or first_hidden(path.resolve(), folder.resolve())


def is_secret(path: Path) -> bool:
    """Whether a file is a key or a licence, by its name or by the start of its text."""
    for name in {path.name, path.resolve().name}:
        is_code = is_source_code(name) or name.endswith((".py", ".sh", ".cmake", ".jl", ".R"))
        if _SECRET_NAME.fullmatch(name) or (not is_code and SECRET_WORD.search(name)):
            return True
    return holds_a_secret(path)


def holds_a_secret(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_SECRET_TEXT.search(file.read(_SEARCHED_BYTES)))


def ignored_by_git(paths: Collection[Path], wanted: Path) -> set[Path]:
    """Those of these files that a git repository around them ignores.

    A repository has no say if it ignores `wanted` too, as one of a whole home folder may.
    """
    find_repository = cache(repository_of)
    places = {path: list(_places(path, find_repository)) for path in {*paths, wanted}}
    asked: dict[Path, set[Path]] = defaultdict(set)
    for repository, place in (pair for pairs in places.values() for pair in pairs):
        asked[repository].add(place)
    ignored: set[Path] = set()
    for repository, some in asked.items():
        found = _check_ignore(repository, some)
        if found.isdisjoint(place for _, place in places[wanted]):
            ignored |= found
    return {path for path in paths if any(place in ignored for _, place in places[path])}


def _places(
    path: Path, find_repository: Callable[[Path], Path | None]
) -> Iterator[tuple[Path, Path]]:
    """What to ask which repository about a file. Git follows no link, and enters no clone."""
    links = (one.parent.resolve() / one.name for one in (path, *path.parents) if one.is_symlink())
    for place in (path.resolve(), *links):
        while place.name and (repository := find_repository(place.parent)):
            yield repository, place
            place = repository


def _check_ignore(repository: Path, paths: set[Path]) -> set[Path]:
    names = b"\0".join(b"./" + os.fsencode(path.relative_to(repository)) for path in paths)
    words = ["git", "check-ignore", "--stdin", "-z"]
    try:
        done = subprocess.run(words, cwd=repository, input=names, capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError("install git, to say which files it ignores here", repository) from None
    if done.returncode > 1 and b"not a git repository" not in done.stderr:
        cause = f"git cannot say which files it ignores: {os.fsdecode(done.stderr).strip()}"
        raise InputError(cause, repository)
    return {repository / os.fsdecode(name) for name in done.stdout.split(b"\0") if name}
