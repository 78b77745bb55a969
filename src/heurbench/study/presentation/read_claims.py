"""Reads the file of a paper's printed values and claims, and checks it against its study.

Each claim becomes a list of points: the single values that are to be compared with ours. Inside
this module, a mistake is a ValueError that says what to write. `read_printed` adds its line.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError

from heurbench.common.document import Document
from heurbench.common.formulas import evaluate, is_number
from heurbench.common.mistakes import Mistake, require_known
from heurbench.common.patterns import MAX_NAMES, expand
from heurbench.study.keys import Keys, known_keys, validated
from heurbench.study.presentation.claims import (
    Claim,
    ClaimPoint,
    Paper,
    PrintedValue,
    Side,
    parse_printed,
    parse_sign,
    parse_tolerance,
)
from heurbench.study.presentation.labels import Labels, StudyNames
from heurbench.study.presentation.vocabulary import INDICATORS, checked_measure, is_pooled

SIDE_KEYS = ("algorithm", "measure", "instances", "over", "budget", "processes", "pool", "centre")
COLUMN_KEYS = (*SIDE_KEYS, "against", "tolerance", "better", "label")
PASSED_KEYS = ("compare", "test", "margin", "top", "runs", "note", "not_comparable", "conclusion")
FORM_KEYS = ("order", "ridge", "correlation")
CLAIM_KEYS = (
    *("claim", "printed", "by", "columns", "overall", "reference"),
    *COLUMN_KEYS[:-1],
    *PASSED_KEYS,
    *FORM_KEYS,
)
Written = dict[str, Any]
"""The keys of a claim, of a column or of a side, as the file has them. The study's grids add to
those that are allowed, and a later mapping overrides an earlier one, so no model describes them."""


def _conclusions(written: Any) -> Any:
    if not isinstance(written, dict) or not all(isinstance(t, str) for t in written.values()):
        raise ValueError("it must map a short name to each conclusion's sentence")
    return written


class PaperKeys(Keys, coerce_numbers_to_str=True, defer_build=True):
    """The keys at the top of the file."""

    paper: str = ""
    conclusions: Annotated[dict[str, str], BeforeValidator(_conclusions)] = {}
    baselines: Any = []
    sets: dict[str, Any] = {}
    reference: Any = None
    defaults: Written = {}
    claims: Annotated[list[Any], Field(min_length=1)]


def read_printed(path: Path, names: StudyNames) -> Paper:
    """Raises InputError with the line of the faulty claim."""
    document, known = Document(path), [*CLAIM_KEYS, *names.labels.grid_keys]
    try:
        top = validated(PaperKeys, document.data)
    except Mistake as mistake:
        raise document.error(mistake) from None
    with _at(document, "sets"):
        names = replace(names, sets=_sets(top.sets))
    with _at(document, "baselines"):
        names = replace(names, baselines=_baselines(top.baselines or [], names))
    with _at(document, "defaults"):
        defaults = known_keys(top.defaults, known)
    with _at(document, "reference"):
        defaults.setdefault("reference", _reference(top.reference))
    paper = Paper(title=top.paper, conclusions=top.conclusions)
    for index, written in enumerate(top.claims):
        with _at(document, "claims", index):
            keys = defaults | known_keys(written, known)
            paper.claims.append(claim := _claim(keys, names))
            if claim.conclusion is not None:
                require_known("conclusion", claim.conclusion, top.conclusions)
            if reference := _reference(keys["reference"]):
                same = (key for key, values in paper.references.items() if values == reference)
                claim.reference = next(same, str(index))
                paper.references[claim.reference] = reference
    for name in top.conclusions:
        if all(claim.conclusion != name for claim in paper.claims):
            cause = f"no claim has `conclusion: {name}`"
            raise document.error(Mistake(cause, "conclusions", name))
    return paper


@contextmanager
def _at(document: Document, *key: str | int) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        cause = f"{fault['msg']}, not {fault['input']!r}"
        raise document.error(Mistake(cause, *key, fault["loc"][0])) from None
    except ValueError as error:
        raise document.error(Mistake(str(error), *key)) from None


def _baselines(written: Any, names: StudyNames) -> list[str]:
    grids = written if isinstance(written, list) else [written]
    return [label for one in grids for label in names.labels.select(str(one))]


def _sets(written: Written) -> dict[str, list[str]]:
    sets: dict[str, list[str]] = {}
    for name, members in written.items():
        sets[name] = _instance_names(members, sets)
    return sets


def _reference(written: Any) -> dict[str, float]:
    if not written:
        return {}
    if not isinstance(written, Mapping) or not all(map(is_number, written.values())):
        raise ValueError("`reference` must map instances to numbers")
    return {str(name): float(value) for name, value in written.items()}


def _instance_names(written: Any, sets: Mapping[str, list[str]]) -> list[str]:
    """Expand braces and the names of sets into the names of instances.

    Wildcards are refused: in a study run on only some instances, they would match only part of what
    was printed.
    """
    names: dict[str, None] = {}
    for word in map(str, written if isinstance(written, list) else [written]):
        if "*" in word or "?" in word:
            raise ValueError(f"{word!r}: name the instances, as in CMT{{1..14}}, without wildcards")
        names |= dict.fromkeys(sets.get(word) or expand(word))
    if not 0 < len(names) <= MAX_NAMES:
        raise ValueError(f"name 1 to {MAX_NAMES:,} instances")
    return list(names)


def _claim(keys: Written, names: StudyNames) -> Claim:
    """Make a claim of its keys as written, to which the file's defaults have been added."""
    if not keys.get("claim"):
        raise ValueError("the key `claim`, its text, is missing")
    forms = [form for form in FORM_KEYS if form in keys]
    if len(forms) > 1:
        raise ValueError(f"{' and '.join(forms)} need a claim each")
    claim = Claim.model_validate(
        {key: keys[key] for key in PASSED_KEYS if keys.get(key) is not None}
        | {"text": str(keys["claim"]), "form": forms[0] if forms else "values"}
    )
    claim.overall = parse_tolerance(keys.get("overall"))
    if claim.not_comparable and not {"printed", "order"} & keys.keys():
        return claim
    if claim.form == "order":
        claim.points = _ordered(keys, names)
    elif keys.get("printed") is None:
        raise ValueError("the key `printed` is missing")
    elif claim.form == "ridge" and not isinstance(keys["printed"], Mapping):
        claim.whole = parse_printed(keys["printed"])
        grid = names.labels.select(str(keys.get("algorithm")))
        claim.points = [_point(keys | {"algorithm": label}, names) for label in grid]
    else:
        claim.points = list(_printed_points(claim, keys, names))
    _complete(claim, keys, names.labels)
    return claim


def _ordered(keys: Written, names: StudyNames) -> list[ClaimPoint]:
    if not isinstance(keys["order"], list) or len(keys["order"]) < 2:
        raise ValueError("`order` is a list of at least two algorithms")
    changes = [_changes(entry, names) for entry in keys["order"]]
    return [_point(keys | one, names, row=_label(one)) for one in changes]


def _printed_points(claim: Claim, keys: Written, names: StudyNames) -> Iterator[ClaimPoint]:
    by, axes = keys.get("by", "instance"), ["instance", "algorithm", "budget", "processes"]
    require_known("`by`", by, [*axes, *sorted(names.labels.grid_keys)])
    by = "instances" if by == "instance" else by
    table = keys["printed"] if isinstance(keys["printed"], Mapping) else {None: keys["printed"]}
    columns = _columns(keys["columns"], names) if "columns" in keys else None
    parse = parse_sign if claim.compare == "sign" else parse_printed
    for row, values in table.items():
        if columns and (not isinstance(values, list) or len(values) != len(columns)):
            raise ValueError(f"the row {row!r} must be a list of {len(columns)} values")
        for column, value in zip(columns or [{}], values if columns else [values], strict=True):
            if value is None:
                continue
            cell = keys | ({} if row is None else {by: row}) | column
            label = "" if row is None else _label({by: row})
            yield _printed_point(claim, cell, names, parse(value), label, _label(column))


def _printed_point(
    claim: Claim, keys: Written, names: StudyNames, printed: PrintedValue, row: str, column: str
) -> ClaimPoint:
    if claim.not_comparable and not {"measure", "algorithm", "instances"} <= keys.keys():
        side = Side(algorithms=[], measure="mean", instances=[])
        return ClaimPoint(side=side, row=row, column=column, printed=printed)
    point = _point({"measure": "mean"} | keys if printed.sign else keys, names, row)
    point.column, point.printed = column, printed
    if printed.vehicles is not None and (point.against or keys["measure"] not in ("best", "mean")):
        raise ValueError(f"{printed.text} needs `measure: best` or `mean`, and no `against`")
    return point


def _columns(written: Any, names: StudyNames) -> list[Written]:
    if isinstance(written, Mapping) and len(written) == 1:
        ((key, values),) = written.items()
        written = [{key: value} for value in values] if isinstance(values, list) else None
    if not isinstance(written, list) or not written:
        raise ValueError("`columns` is a list of mappings, or one key with a list of its values")
    known = [*COLUMN_KEYS, *names.labels.grid_keys]
    return [known_keys(column, known) for column in written]


def _changes(written: Any, names: StudyNames) -> Written:
    """The keys that an entry of `order` or `against` overrides. A bare name is an algorithm."""
    if isinstance(written, Mapping):
        return known_keys(written, [*SIDE_KEYS, *names.labels.grid_keys])
    return {"algorithm": written}


def _label(keys: Written) -> str:
    def part(key: str, value: Any) -> str:
        text = " + ".join(map(str, value)) if isinstance(value, list) else str(value)
        if key == "against":
            return f"against {_label(value) if isinstance(value, dict) else text}"
        return text if key in SIDE_KEYS and key != "processes" else f"{key}={text}"

    parts = (part(k, v) for k, v in keys.items() if k not in ("tolerance", "better"))
    return str(keys.get("label", ", ".join(parts)))


def _point(keys: Written, names: StudyNames, row: str = "") -> ClaimPoint:
    side, against = _side(keys, names), keys.get("against")
    return ClaimPoint(
        side=side,
        baseline=against is None and set(side.algorithms) <= set(names.baselines),
        row=row,
        against=None if against is None else _side(keys | _changes(against, names), names),
        tolerance=parse_tolerance(keys.get("tolerance")),
        better=keys.get("better"),
    )


def _side(keys: Written, names: StudyNames) -> Side:
    for key in ("measure", "algorithm", "instances"):
        if keys.get(key) is None:
            raise ValueError(f"the key `{key}` is missing")
    written = keys["algorithm"]
    point = {key: keys[key] for key in names.labels.grid_keys - set(CLAIM_KEYS) if key in keys}
    quoted = written in names.quoted and written not in names.labels.all
    centre = keys.get("centre")
    if isinstance(written, list) or centre is not None:
        grids = written if isinstance(written, list) else [written]
        algorithms = [label for one in grids for label in names.labels.select(str(one), point)]
    else:
        algorithms = [written if quoted else names.labels.one(str(written), point)]
    side = Side(
        algorithms=list(dict.fromkeys(algorithms)),
        measure=checked_measure(str(keys["measure"])),
        instances=_instance_names(keys["instances"], names.sets),
        over=keys.get("over", "mean"),
        quoted=quoted,
        budget=None if keys.get("budget") is None else str(keys["budget"]),
        processes=keys.get("processes"),
    )
    if centre is not None:
        points = names.labels.points
        side.positions = [_position(str(centre), points[label]) for label in side.algorithms]
    if side.budget is not None:
        require_known("budget", side.budget, names.budgets)
    if is_pooled(side.measure):
        side.pool = _pool(side, keys.get("pool"), names.pools)
    return side


def _pool(side: Side, written: Any, pools: Mapping[str, list[str]]) -> str | None:
    holding = [name for name, labels in pools.items() if set(side.algorithms) <= set(labels)]
    if written is None:
        if len(holding) > 1:
            raise ValueError(f"say which `pool` is meant: {', '.join(holding)}")
        return holding[0] if holding else None
    require_known("pool", str(written), pools)
    if str(written) not in holding:
        raise ValueError(f"the pool {written!r} does not hold {', '.join(side.algorithms)}")
    return str(written)


def _complete(claim: Claim, keys: Written, labels: Labels) -> None:
    """Add what concerns all points together, and check that each can be judged."""
    if not claim.points:
        raise ValueError("`printed` holds no value")
    numbers = all(point.printed and point.printed.value is not None for point in claim.points)
    if (claim.overall or claim.form in ("ridge", "correlation")) and not (numbers or claim.whole):
        raise ValueError("`overall`, `ridge` and `correlation` need a table of numbers")
    if claim.form == "correlation":
        if not is_number(keys["correlation"]) or len(claim.points) < 3:
            raise ValueError("`correlation` is a number, and needs at least three printed values")
        claim.whole = parse_printed(f">= {keys['correlation']}")
    for point in (point for point in claim.points if point.side.algorithms):
        if claim.form == "ridge":
            point.position = _position(str(keys["ridge"]), labels.points[point.side.algorithms[0]])
        printed = claim.whole or point.printed
        if printed and printed.value is not None and not (point.tolerance or claim.not_comparable):
            raise ValueError("the key `tolerance` is missing")
        _require_sides(claim, point)


def _require_sides(claim: Claim, point: ClaimPoint) -> None:
    """Check that a point's two sides suit the claim's way of comparing them."""
    if claim.compare == "ratio" or (claim.compare == "difference" and point.against):
        return
    if point.against is None:
        raise ValueError(f"`compare: {claim.compare}` needs `against`")
    sides = point.side, point.against
    if point.side.instances != point.against.instances:
        raise ValueError(f"`compare: {claim.compare}` needs the same instances on both sides")
    if claim.compare != "sign":
        return
    if any(side.quoted or len(side.instances) + len(side.algorithms) > 2 for side in sides):
        raise ValueError("a sign compares the runs of two algorithms on one instance")
    if point.side.measure not in ("mean", "cpu_seconds", "wall_seconds", *INDICATORS):
        raise ValueError(
            "a sign's measure is mean, cpu_seconds, wall_seconds, hypervolume, igd_plus or epsilon"
        )
    if point.printed and point.printed.samples and (claim.runs or 0) < 2:
        raise ValueError("recomputing t needs `runs`, of at least 2")


def _position(formula: str, point: Mapping[str, float | str]) -> float:
    """Evaluate the formula of a `ridge` or a `centre` at one point of the grid."""
    numeric = {key: value for key, value in point.items() if isinstance(value, float)}

    def lookup(key: str) -> float:
        require_known("numeric key of the grid", key, numeric)
        return numeric[key]

    position = float(evaluate(formula, lookup))
    if not is_number(position):
        raise ValueError(f"{formula!r} has no value at {dict(point)}")
    return position
