"""Where a replication package puts each file, and how it hides the exporter's own paths.

Stored rows and records name folders of the machine that made them, such as a home folder. In the
package, each such folder is replaced by a stand-in, such as `/home`.
"""

import json
import os
import re
import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from heurbench.common.files import cache_root
from heurbench.fingerprints.inputs import ABSENT, parse_inputs
from heurbench.fingerprints.revisions import REVISIONS, TREE, Revision, revision_of
from heurbench.problems.resources import ROOT

TUNED_VALUES = "config/tuned.yaml"
OWN_NAMES = (
    *("README.md", "Snakefile", "requirements.txt", "instances.csv"),
    *("config/config.yaml", TUNED_VALUES),
)
"""The files that a package writes itself, beside its folders `results` and `profiles`."""


class PackagePaths:
    """The package stands for one folder: the least that holds the studies and the files near them.

    So a path such as `../data` still leads to its file. A file that shares no more with the study
    than the root, or the parent of the home folder, goes under `outside/`.
    """

    def __init__(
        self, folder: Path, files: Collection[Path], keeps_name: bool, revisions: list[Revision]
    ) -> None:
        """`folder` is the studies'. It `keeps_name` if their results are named after it."""
        self.folder, self._revisions = folder, revisions
        files = [path for path in files if not revision_of(path, revisions)]
        base = self._holding(files, folder.parent if keeps_name else folder)
        names = [path.relative_to(base) for path in files if path.is_relative_to(base)]
        if any(str(n) in OWN_NAMES or n.parts[0] in ("results", "profiles") for n in names):
            base = base.parent
        self.base = base
        far = sorted({path.parent for path in files if not path.is_relative_to(base)})
        self._far = {parent: Path("outside", str(number)) for number, parent in enumerate(far, 1)}
        self._stand_ins: dict[str, str] = {}

    def of(self, path: Path) -> Path:
        """A file's place in the package. The files of each revision go beside the study."""
        if revision := revision_of(path, self._revisions):
            path = (
                self.folder / REVISIONS / revision.commit / TREE / path.relative_to(revision.tree)
            )
        if path.is_relative_to(self.base):
            return path.relative_to(self.base)
        return self._far[path.parent] / path.name

    def hide(self, needed: Collection[Path], others: dict[Path, str]) -> None:
        """Choose a stand-in for each folder of this machine that stored text may name."""
        mirror = os.environ.get("HEURBENCH_MIRROR")
        folders = {
            Path.home(): "/home",
            Path(sys.base_prefix): "/python",
            cache_root(): "/cache",
            ROOT: "/heurbench",
            Path(sys.prefix): "/python",
            **({Path(mirror).expanduser(): "/instances"} if mirror else {}),
            **others,
        }
        top = self._holding(needed, self.base)
        folders = {path: name for path, name in folders.items() if not path.is_relative_to(top)}
        for path, name in (folders | {top: "/exported"}).items():
            if str(path) not in ("/", "/usr", "/usr/local"):
                self._stand_ins |= dict.fromkeys([str(path.absolute()), str(path.resolve())], name)
        self._stand_ins |= {json.dumps(path)[1:-1]: name for path, name in self._stand_ins.items()}
        longest_first = map(re.escape, sorted(self._stand_ins, key=len, reverse=True))
        self._pattern = re.compile(rf"(?<![\w.])(?:{'|'.join(longest_first)})(?![\w.-])")

    def hidden(self, text: str) -> str:
        """Plain text or JSON, with the stand-ins."""
        return self._pattern.sub(lambda found: self._stand_ins[found[0]], text)

    def hidden_inputs(self, text: str) -> str:
        """An attempt's inputs, as those of a machine that no reader has."""
        inputs = parse_inputs(text)
        files = {n: d for n, d in inputs.files.items() if d != ABSENT or not n.startswith("/")}
        inputs = inputs.without_private_matter()
        return self.hidden(replace(inputs, files=files, machine="exported").to_text())

    def _holding(self, files: Collection[Path], least: Path) -> Path:
        """The smallest folder that holds `least`, and those of the files that are near it."""
        shared = {Path(os.path.commonpath([least, path])) for path in files}
        near = shared - {Path("/"), *Path.home().parents}
        return min([least, *near], key=lambda path: len(path.parts))
