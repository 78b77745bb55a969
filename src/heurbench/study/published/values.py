"""How printed values and tolerances are written."""

import math
import re
from typing import Any

from heurbench.study.published.model import Printed, Tolerance

SIGNS = ("-", "*", "+")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def parse_tolerance(value: Any) -> Tolerance | None:
    if value is None:
        return None
    found = re.fullmatch(_NUMBER + r"(%?)\s*", str(value))
    if not found or float(found[1]) < 0:
        raise ValueError(f"a tolerance is a number or a percentage, as 0.3 or 2%, not {value!r}")
    return Tolerance(amount=float(found[1]), percent=bool(found[2]))


def parse_printed(value: Any) -> Printed:
    text = f"{value:.12g}" if is_number(value) else str(value).strip()
    if re.fullmatch(_NUMBER, text):
        return Printed(text=text, value=float(text))
    if found := re.fullmatch(f"{_NUMBER}/{_NUMBER}", text):
        return Printed(text=text, vehicles=float(found[1]), value=float(found[2]))
    if (found := re.fullmatch(f"{_NUMBER}to{_NUMBER}", text)) and float(found[1]) <= float(
        found[2]
    ):
        return Printed(text=text, low=float(found[1]), high=float(found[2]))
    if found := re.fullmatch(f"([<>])(=?){_NUMBER}", text):
        low, high = (float(found[3]), None) if found[1] == ">" else (None, float(found[3]))
        return Printed(text=text, low=low, high=high, strict=not found[2])
    raise ValueError(
        f"a printed value is written 4.6, '> 1', '2 to 10' or 18/4107.86, not {text!r}"
    )


def parse_sign(value: Any) -> Printed:
    sign, *samples = value if isinstance(value, list) and value else [value]
    if sign not in SIGNS or len(samples) not in (0, 4) or not all(map(is_number, samples)):
        raise ValueError(
            "a sign is '+', '*' or '-', alone or in a list with the mean and the deviation of each"
            f" side, not {value!r}"
        )
    return Printed.model_validate({"text": sign, "sign": sign, "samples": samples or None})
