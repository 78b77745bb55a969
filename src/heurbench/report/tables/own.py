"""A user's own table: the DataFrame that their function returns, described for every format."""

import reprlib
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_integer_dtype, is_numeric_dtype

from heurbench.analysis.view import View
from heurbench.report.own_functions import OwnFunctions, WrongResult, runs_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import caption
from heurbench.report.wording import MISSING
from heurbench.study.presentation.choices import TableChoice


def own_table(functions: OwnFunctions, view: View, choice: TableChoice) -> Tables | None:
    given = functions.call(choice, runs_of(view))
    if isinstance(given, pd.Series):
        given = given.to_frame("value" if given.name is None else given.name)
    if not isinstance(given, pd.DataFrame):
        raise WrongResult(f"must return a DataFrame, not {reprlib.repr(given)}")
    if given.empty:
        return None
    if given.columns.name is not None and is_numeric_dtype(given.columns):  # they need that name
        given = pd.concat({given.columns.name: given}, axis="columns")
    levels = _levels(given.index)
    parts = levels + [(name, given.iloc[:, place]) for place, name in enumerate(given.columns)]
    frame, data, columns = {}, dict[str, pd.Series](), []
    asked, unused = choice.decimals or {}, set(choice.decimals or ()) - {"*"}
    for place, (name, values) in enumerate(parts):
        words = [_text(word) for word in (name if isinstance(name, tuple) else [name])]
        *above, heading = [word for word in words if word] or [""]
        key, values = f"column {place}", values.reset_index(drop=True).infer_objects()
        in_csv = " ".join([*above, heading]) or "index"
        while in_csv in data:
            in_csv += "_"
        data[in_csv] = values
        is_number = is_numeric_dtype(values) and not is_bool_dtype(values)
        if is_number and place >= len(levels):
            numbers = values.to_numpy(float, na_value=np.nan)
            frame[key] = numbers
            frame[f"{key} text"] = np.where(np.isinf(numbers), numbers.astype(str), MISSING)
            names = [in_csv, heading, *above] + ([] if is_integer_dtype(values) else ["*"])
            places = next((asked[one] for one in names if one in asked), None)
            unused -= set(names)
            columns.append(Column(key, heading, "number", ", ".join(above), places))
        else:
            frame[key] = np.array([MISSING if _is_missing(v) else _text(v) for v in values], object)
            columns.append(
                Column(key, heading, "figure" if is_number else "text", ", ".join(above))
            )
    if unused:
        raise WrongResult(f"returns no column of numbers {min(unused)!r}, which `decimals` names")
    title, labels = caption(choice, choice.name.replace("_", " "), view), max(1, len(levels))
    title = title if choice.title else title[0].upper() + title[1:]
    table = Table(title, pd.DataFrame(frame), columns[:labels], columns[labels:], view=view)
    return Tables(pd.DataFrame(data), [table])


def _levels(index: pd.Index) -> list[tuple[Any, pd.Series]]:
    """The name and the values of each level. Row numbers without a name say nothing."""
    if index.nlevels == 1 and index.name is None and is_integer_dtype(index):
        return []
    return [(name, pd.Series(index.get_level_values(k))) for k, name in enumerate(index.names)]


def _is_missing(value: Any) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.12g}"
    return "" if value is None else " ".join(str(value).split())
