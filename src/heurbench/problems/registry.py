"""The kinds of problem that heurbench reads. A new family is one folder, and one line here."""

from importlib import import_module

from heurbench.problems.kind import Kind

_FAMILIES = [
    import_module("heurbench.problems.routing.kind"),
    import_module("heurbench.problems.flowshop.kind"),
]

KINDS: dict[str, Kind] = {kind.name: kind for family in _FAMILIES for kind in family.KINDS}
"""By name. Of two that are equally sure of a file, the earlier reads it."""
OBJECTIVES = tuple(dict.fromkeys(name for kind in KINDS.values() for name in kind.objectives))
