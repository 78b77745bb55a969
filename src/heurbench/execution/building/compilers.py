"""Names the compilers and flags of a build, from the command lines that it was seen to start.

So it does not matter whether a shell, make or CMake chose them. They are printed in a paper, and
so a flag is kept only if it is known to bear on the code, and never with a path, a key or the
value of a macro.
"""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from heurbench.common.secrets import may_hold_a_secret
from heurbench.fingerprints.file_types import is_source_code
from heurbench.fingerprints.origins import TOOLS_OWN

COMPILER = re.compile(
    r"(?:.*-)?(gcc|g\+\+|gfortran|clang\+\+|clang|flang|icp?[cx]|ifort|ifx|nvcc|nvc\+\+|rustc|javac)"
    r"(?:-[\d.]+)?"
)
"""The name of a compiler's executable, such as `x86_64-linux-gnu-g++-12`."""
_FLAG = re.compile(
    r"-(O|-?std[= ]|[mfgDU]|W(?![alp],)|pthread|static|pedantic|ansi|x[A-Z]|qopenmp|ipo|arch"
    r"|C ?(opt-level|target-|lto|codegen-units|panic)|-(edition|release|param|use_fast_math))"
)
_TAKE_A_WORD = ("-D", "-U", "-C", "-arch", "-mllvm", "-std", "--edition", "--release", "--param")
_NOT_COMPILING = {"-E", "-M", "-MM", "-fsyntax-only", "-cc1", "-fc1"}
_VERSION_SECONDS = 10


class CompilerCall(NamedTuple):
    """One process of a compiler."""

    executable: str
    folder: str
    words: list[str]


def compilers_of(calls: Iterable[CompilerCall]) -> dict[str, list[str]]:
    """Each compiler with its version, and the distinct sets of flags with which it compiled."""
    found: dict[str, set[str]] = {}
    named = cache(_named)
    for call in filter(_compiles_the_users_code, calls):
        found.setdefault(named(call.executable), set()).add(" ".join(_flags(call.words)))
    return {compiler: sorted(flags) for compiler, flags in sorted(found.items())}


def _compiles_the_users_code(call: CompilerCall) -> bool:
    """It does not if it links or lists headers, or if CMake or `configure` only tries it out."""
    if _NOT_COMPILING.intersection(call.words) or "/CMakeFiles/" in f"{call.folder}/":
        return False
    sources = (Path(call.folder, word) for word in call.words if is_source_code(word))
    return any(os.path.isfile(one) and not TOOLS_OWN.search(str(one)) for one in sources)  # noqa: PTH113  (never raises)


def _flags(words: list[str]) -> Iterator[str]:
    """There are none if a file, as in `@options`, may hold others that override them."""
    rest = iter([] if any(word.startswith("@") for word in words) else words[1:])
    for word in rest:
        if word in _TAKE_A_WORD:
            word += ("" if word in ("-D", "-U") else " ") + next(rest, "")
        if _FLAG.match(word):
            name, is_set, _ = word.partition("=")
            is_private = is_set and word.startswith("-D")  # a macro may hold anything
            if "/" not in word and not is_private and not may_hold_a_secret(word):
                yield word
            elif "/" not in name:
                yield f"{name}=..." if is_set else name


def _named(executable: str) -> str:
    """Such as `g++ 12.2.0`. The version is left out if the compiler does not state one."""
    match = COMPILER.fullmatch(Path(executable).name)
    name = match[1] if match else Path(executable).name
    try:
        printed = subprocess.check_output(
            [executable, "--version"],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_VERSION_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return name
    version = re.search(rb"[ V](\d+(\.\d+)+)", re.sub(rb"\(.*?\)", b"", printed))
    return f"{name} {version[1].decode()}" if version else name
