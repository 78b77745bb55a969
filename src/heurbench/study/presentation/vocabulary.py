"""The measures that a study can name, such as `rpd_mean`, and how each of them is shown."""

from typing import Literal, NamedTuple

from heurbench.common.formulas import COUNTER, names_in
from heurbench.common.mistakes import nearest

Better = Literal["lower", "higher", "neither"]


class MeasureStyle(NamedTuple):
    """How a measure is shown: its heading, its unit, and whether lower or higher is better."""

    heading: str
    unit: str
    """cost, percent, count, fleet, seconds, share or number. It decides the digits shown."""
    good: Literal["lower", "higher", "neither", "objective"] = "neither"


TERMS = {
    "runs": MeasureStyle("Runs", "count"),
    "failed": MeasureStyle("Failed", "count"),
    "bound_only": MeasureStyle("Bound only", "count"),
    "late": MeasureStyle("Late", "count"),
    "mean": MeasureStyle("Mean", "cost", "objective"),
    "min": MeasureStyle("Min", "cost", "objective"),
    "max": MeasureStyle("Max", "cost", "objective"),
    "median": MeasureStyle("Median", "cost", "objective"),
    "std": MeasureStyle("SD", "cost"),
    "best": MeasureStyle("Best", "cost", "objective"),
    "worst": MeasureStyle("Worst", "cost", "objective"),
    "best_known": MeasureStyle("Best known", "cost"),
    "reference": MeasureStyle("Reference", "cost"),
    "rpd_mean": MeasureStyle("RPD", "percent", "lower"),
    "rpd_min": MeasureStyle("Best RPD", "percent", "lower"),
    "rpd_max": MeasureStyle("Worst RPD", "percent", "lower"),
    "hits_best_known": MeasureStyle("Hits", "count", "higher"),
    "bound": MeasureStyle("Best bound", "cost"),
    "gap": MeasureStyle("Gap", "percent", "lower"),
    "proven": MeasureStyle("Optimal", "count"),
    "own_bound": MeasureStyle("Own bound", "cost"),
    "own_gap": MeasureStyle("Own gap", "percent"),
    "own_proven": MeasureStyle("Proofs", "count"),
    "vehicles_mean": MeasureStyle("Mean veh.", "fleet", "lower"),
    "vehicles_min": MeasureStyle("Least veh.", "count", "lower"),
    "vehicles_best": MeasureStyle("Veh.", "count", "lower"),
    "vehicles_known": MeasureStyle("Known veh.", "count"),
    "cpu_seconds": MeasureStyle("CPU s", "seconds"),
    "wall_seconds": MeasureStyle("Wall s", "seconds"),
    "seconds_to_best": MeasureStyle("CPU s to best", "seconds"),
    "iterations": MeasureStyle("Iterations", "number"),
    "evaluations": MeasureStyle("Evaluations", "number"),
    "primal_integral": MeasureStyle("Primal integral", "percent", "lower"),
    "obtained": MeasureStyle("Obtained", "fleet"),
    "non_dominated": MeasureStyle("Non-dominated", "fleet", "higher"),
    "ratio": MeasureStyle("Ratio", "share", "higher"),
    "hypervolume": MeasureStyle("Hypervolume", "number", "higher"),
    "igd_plus": MeasureStyle("IGD+", "number", "lower"),
    "epsilon": MeasureStyle("Epsilon", "number", "lower"),
    "reached": MeasureStyle("Reached", "count", "higher"),
    "seconds": MeasureStyle("Seconds", "seconds"),
    "speedup": MeasureStyle("Speedup", "fleet", "higher"),
    "efficiency": MeasureStyle("Efficiency", "share", "higher"),
    "predicted": MeasureStyle("Predicted", "fleet"),
    "n": MeasureStyle("n", "count"),
    "m": MeasureStyle("m", "count"),
}
INDICATORS = {"hypervolume": "hypervolume", "igd_plus": "IGD+", "epsilon": "additive epsilon"}
"""The measures by which fronts can be compared, and what a sentence calls them."""
OF_OWN_BOUNDS = ("own_bound", "own_gap", "own_proven")
OF_BOUNDS = ("bound", "gap", "proven", *OF_OWN_BOUNDS)
SOLVED = "runs - failed - bound_only"
"""The formula for the number of runs that have a solution."""
POOLED = {"non_dominated", "ratio"}
OF_EXTREME_RUNS = {
    *("min", "max", "best", "worst", "rpd_min", "rpd_max"),
    *("vehicles_min", "vehicles_best"),
}
FLEET_OF = {"best": "vehicles_best", "mean": "vehicles_mean"}
"""The vehicles behind a distance."""
OF_SOLVED_RUNS = {
    *("mean", "median", "worst", "rpd_mean", "rpd_max", "vehicles_mean"),
    *("gap", "own_gap", "non_dominated", "ratio", *INDICATORS),
}
"""The measures of quality that leave faulty runs out, and so may gain by a fault."""


def term(formula: str) -> MeasureStyle:
    """Look up how a measure is shown. A counter or formula has no unit and no better direction."""
    if formula in TERMS:
        return TERMS[formula]
    names = names_in(formula)
    alone = len(names) == 1 and formula.startswith("counter(") and formula.endswith(")")
    return MeasureStyle(names[0].removeprefix(COUNTER) if alone else formula, "number")


def good_side(formula: str, maximise: bool) -> Better:
    good = term(formula).good
    if good == "objective":
        return "higher" if maximise else "lower"
    return good


def is_pooled(formula: str) -> bool:
    """Whether a measure compares a front with the pooled fronts of several algorithms."""
    return not POOLED.isdisjoint(names_in(formula))


def checked_measure(formula: str) -> str:
    """Refuse what is no formula, and near misses of our names. Any other name is a counter's.

    So is one with capitals, and one near a measure that counters often resemble, such as `bounds`.
    """
    for name in names_in(formula):
        if name in TERMS or name.startswith(COUNTER):
            continue
        swapped = "_".join(reversed(name.split("_")))
        near = swapped if swapped in TERMS else nearest(name, TERMS, 0.85)
        if near and name.islower() and near not in (*OF_BOUNDS, "epsilon"):
            raise ValueError(
                f"unknown measure {name!r}: did you mean {near!r}, or counter({name!r})?"
            )
    return formula
