"""Lists the built-in kinds of problem, and finds the one that reads a given file.

A file's content shows its kind, and its name plays no part. To add a kind, put it into `KINDS`.
"""

import re
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.problems.flowshop.kind import FLOW_SHOP_KINDS
from heurbench.problems.formats.customers import instance_text_in
from heurbench.problems.formats.other_problems import refuse_other_problem
from heurbench.problems.instance import AS_IN_FILE, Instance, Kind, Options, head_of
from heurbench.problems.jobshop.kind import JOB_SHOP
from heurbench.problems.routing.hfvrp import MIXED_FLEET
from heurbench.problems.routing.kind import ROUTING_KINDS
from heurbench.problems.routing.mdvrptw import MULTI_DEPOT
from heurbench.problems.routing.pdptw import PICKUP_DELIVERY

_SOLUTION = re.compile(r"^[^\S\n]*(route\s*#?\s*\d+\s*:|type\s*:\s*tour\b)", re.I | re.M)
_HAS_SECTIONS = re.compile(r"_section\b", re.I)
_SECTION_HEADING = re.compile(r"\n[^\S\n]*+[a-z]\w{0,60}_section\b", re.I)

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        *ROUTING_KINDS,
        MULTI_DEPOT,
        MIXED_FLEET,
        PICKUP_DELIVERY,
        JOB_SHOP,
        *FLOW_SHOP_KINDS,
    )
}
"""Every kind, by its name. Each says how sure it is that a file is in its format, and the surest
reads the file. In a tie, the one that comes first here does."""
OBJECTIVES = tuple(dict.fromkeys(name for kind in KINDS.values() for name in kind.objectives))
"""The values that these kinds allow for a study's `objective`, each listed once."""


def read_file(path: Path, options: Options = AS_IN_FILE, name: str = "") -> Instance:
    """Let the surest kind read a file. Unlike `load_instance`, this does not ask the catalog."""
    options.validate(path, OBJECTIVES)
    text = instance_text_in(path)
    if not (head := head_of(text)):
        raise InputError("the file is empty", path, 1)
    if _SOLUTION.search(head):
        raise InputError("this is a solution, not an instance", path, 1)
    if _HAS_SECTIONS.search(head):  # a section near the end may be all that shows the kind
        head += "".join(_SECTION_HEADING.findall(text, max(len(head) - 100, 0)))
    kind = max(KINDS.values(), key=lambda kind: kind.recognise(head))
    try:
        return kind.read(text, path, name, options)
    except InputError:
        # Other problems are known by their numbers alone, which VRPLIB's sections may resemble.
        if not _HAS_SECTIONS.search(head):
            refuse_other_problem(head, path)
        raise
