"""Groups of instances, for means by group."""

import re
from collections import defaultdict

from heurbench.analysis.results import Results, cached_per_results
from heurbench.common.patterns import select_names
from heurbench.study.outline import InstanceOutline

_SOLOMON = re.compile(r"(RC|R|C)([12])(?:\d\d|_(\d+)_\d+)", re.IGNORECASE)


@cached_per_results
def groups_of(results: Results) -> dict[str, list[str]]:
    """The names of the instances in each group.

    If the study defines no groups, an instance is grouped by its Solomon class, else by its size as
    a flow shop, else by its benchmark set. Such a group is kept only if it has at least two
    instances.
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
