"""Instances and best-known values in `.xlsx` files."""

import openpyxl
import pytest

from heurbench.common.errors import InputError
from heurbench.problems.best_known import read_best_known
from heurbench.problems.instance import Options
from heurbench.problems.load import load_instance
from heurbench.study.presentation.fronts import read_front


def workbook(path, rows, form="General"):
    book = openpyxl.Workbook()
    book.active.append(["See the next sheet"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
        sheet.cell(sheet.max_row, 2).number_format = form
    book.save(path)
    return path


def test_customers_keep_the_digits_that_their_cells_hide(tmp_path):
    rows = [["name", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 1 / 3, 1.234, 2]]
    (tmp_path / "c.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    paths = tmp_path / "c.csv", workbook(tmp_path / "c.xlsx", rows, "0.0")
    plain, saved = (load_instance(path, Options(capacity=5)) for path in paths)
    assert (saved.name, saved.digest) == ("c", plain.digest)


def test_a_best_known_value_has_the_zeros_that_its_cell_shows(tmp_path):
    rows = [["Our values"], ["Instance", "BKS"], ["a", 60.5], ["b", 0.1 + 0.2], ["c", 7.125]]
    table = read_best_known(workbook(tmp_path / "b.xlsx", rows, "0.00"))
    found = [(one.value, one.decimals) for one in table.values.values()]
    assert found == [(60.5, 2), (0.3, 2), (7.125, 3)]


def test_a_reference_front_may_be_a_workbook(tmp_path):
    path = workbook(tmp_path / "f.xlsx", [["f1", "f2"], [1, 7.125], [2.5, 3]])
    assert read_front(path) == [[1, 7.125], [2.5, 3]]


def test_a_damaged_workbook_is_refused(tmp_path):
    path = workbook(tmp_path / "b.xlsx", [["instance", "value"], ["a", 1]])
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="this workbook cannot be read"):
        read_best_known(path)
