"""Groups of instances, for means by group."""

import re
from collections import defaultdict

from heurbench.analysis.results import Results, remembered
from heurbench.common.patterns import select_names
from heurbench.study.outline import InstanceOutline

_SOLOMON = re.compile(r"(RC|R|C)([12])(?:\d\d|_(\d+)_\d+)", re.IGNORECASE)


@remembered
def groups_of(results: Results) -> dict[str, list[str]]:
    """The study's own groups; else Solomon's classes, a flow shop's size, or the set.

    A group that the study does not name has at least two instances.
    """
    if results.choices.groups is not None:
        names = list(results.instances)
        return {name: select_names(words, names) for name, words in results.choices.groups.items()}
    sizes = {found[3] for name in results.instances if (found := _SOLOMON.fullmatch(name))}
    groups = defaultdict(list)
    for instance in results.instances.values():
        groups[_group(instance, with_size=len(sizes) > 1)].append(instance.name)
    return {name: members for name, members in groups.items() if len(members) > 1}


def _group(instance: InstanceOutline, with_size: bool) -> str:
    if found := _SOLOMON.fullmatch(instance.name):
        size = f"-{int(found[3] or 1) * 100}" if with_size else ""
        return f"{found[1].upper()}{found[2]}{size}"
    if instance.set and instance.m:
        return f"{instance.n}x{instance.m}"
    return instance.set or instance.kind
