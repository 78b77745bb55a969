"""Groups of instances, for means by group."""

import re
from collections import defaultdict
from itertools import pairwise
from math import inf

from heurbench.analysis.features import feature_table
from heurbench.analysis.results import Results, cached_per_results
from heurbench.common.patterns import select_names
from heurbench.study.outline import InstanceOutline
from heurbench.study.presentation.choices import ByFeature

# Li and Lim put an L before the names of Solomon's and Homberger's instances.
_SOLOMON = re.compile(r"(L?(?:RC|R|C))([12])(?:\d\d|_(\d+)_\d+)", re.IGNORECASE)


@cached_per_results
def named_groups(results: Results) -> dict[str, list[str]]:
    """The names of the instances in each group that a table or a figure may select.

    If the study defines no groups, an instance is grouped by the part of its set that the catalog
    gives, else by its Solomon class, else by its size as a flow shop, else by its set. A set that
    the catalog divides is also a group, which follows its parts.
    """
    if results.choices.groups is not None:
        own: dict[str, list[str]] = {}
        for name, group in results.choices.groups.items():
            if isinstance(group, ByFeature):
                own |= _by_feature(results, name, group)
            else:
                own[name] = select_names(group, list(results.instances))
        return own
    sizes = {found[3] for name in results.instances if (found := _SOLOMON.fullmatch(name))}
    groups: dict[str, list[str]] = defaultdict(list)
    for instance in results.instances.values():
        groups[instance.group or _group(instance, len(sizes) > 1)].append(instance.name)
        if instance.group and instance.set:
            groups[instance.set] = [*groups.pop(instance.set, []), instance.name]
    return {
        name: members
        for name, members in groups.items()
        if len(members) > 1 or name not in results.instances
    }


@cached_per_results
def groups_of(results: Results) -> dict[str, list[str]]:
    """The groups that get a mean.

    Those of the study all do. A default one needs two instances, and must not repeat another.
    """
    groups = named_groups(results)
    if results.choices.groups is not None:
        return groups
    first = {tuple(members): name for name, members in reversed(groups.items())}
    return {n: group for n, group in groups.items() if len(group) > 1 and first[tuple(group)] == n}


def _by_feature(results: Results, word: str, group: ByFeature) -> dict[str, list[str]]:
    """The groups of one entry, in which `word` stands for the feature, as in `word < 100`."""
    values = feature_table(results).reindex(columns=[group.by])[group.by].dropna()
    if group.is_one_group:
        low, high = (
            -inf if group.min is None else group.min,
            inf if group.max is None else group.max,
        )
        return {word: list(values.index[values.between(low, high)])}
    if not group.cuts:
        return {
            f"{word} = {value:.12g}": list(some.index) for value, some in values.groupby(values)
        }
    found = {}
    for low, high in pairwise([-inf, *group.cuts, inf]):
        name = f"{word} ≥ {low:.12g}" if high == inf else f"{word} < {high:.12g}"
        if -inf < low < high < inf:
            name = f"{low:.12g} ≤ {name}"
        found[name] = list(values.index[values.between(low, high, inclusive="left")])
    return found


def _group(instance: InstanceOutline, with_size: bool) -> str:
    if found := _SOLOMON.fullmatch(instance.name):
        size = f"-{int(found[3] or 1) * 100}" if with_size else ""
        return f"{found[1].upper()}{found[2]}{size}"
    if instance.set and instance.m:
        return f"{instance.n}x{instance.m}"
    return instance.set or instance.kind
