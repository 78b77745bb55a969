"""A table from the literature reads the same however it was saved, or is refused with its cause."""

import datetime

import openpyxl
import pytest
from pydantic import ValidationError

from heurbench.common.errors import InputError
from heurbench.study.presentation.keys import Presentation
from heurbench.study.presentation.quoted import read_quoted

NAMES = ["p1", "p2", "p3"]
EXPECTED = {
    ("ALNS", "p1"): {"best": 117, "mean": 116.5},
    ("TS", "p1"): {"best": 115, "mean": 114.25},
    ("ALNS", "p2"): {"best": 1234, "mean": 1230.5},
}
ROWS = "p1,117,116.5,115,114.25\np2,1234,1230.5,-,-\n"
PASTED = ROWS.replace(",", " ")
TWO = "ALNS TS\nInstance Best Avg. Best Avg.\n"


def read(folder, text=None, file="t.txt", **keys):
    if text is not None:
        (folder / file).write_text(text)
    return read_quoted(Presentation(quoted={"file": file, **keys}).quoted, folder, NAMES)


def values(folder, text=None, **keys):
    found = read(folder, text, **keys)[0]
    return {(one.algorithm, one.instance): one.values for one in found if one.instance in NAMES}


SAME = {
    "merged": ",ALNS,,TS,\nInstance,Best,Avg.,Best,Avg.\n" + ROWS,
    "instance on top": "Instance,ALNS,,TS,\n,Best,Avg.,Best,Avg.\n" + ROWS,
    "names repeated": ",ALNS,ALNS,TS,TS\nInstance,Best,Avg.,Best,Avg.\n" + ROWS,
    "names on the right": ",,ALNS,,TS\nInstance,Best,Avg.,Best,Avg.\n" + ROWS,
    "names adrift": "ALNS\tTS\nInstance\tBest\tAvg.\tBest\tAvg.\n" + ROWS.replace(",", "\t"),
    "all adrift": "Instance\tALNS\tTS\nBest\tAvg.\tBest\tAvg.\n" + ROWS.replace(",", "\t"),
    "one row": "Problem,ALNS best,ALNS_avg,Best TS,TS (mean)\n" + ROWS,
    "markdown": "|Name|ALNS best|ALNS avg|TS best|TS avg|\n|-|-|-|-|-|\n"
    "|p1|**117**|116.5|115|114.25|\n|p2|1234|1230.5|||\n",
    "german": "Table 3: Results, all sets;;;;;;;\n;;;;;;;\nInstance;n;BKS;ALNS;;;TS;\n"
    ";;;Best;Avg.;Gap (%);Best;Avg.\nSet 1;;;;;;;\np1;50;117;117*;116,5;0,43;115;114,25\n"
    "p2;99;1.234;1.234†;1.230,5;0,28;–;–\nAverage;;;675,5;673,5;;;\n* proven optimal;;;;;;;\n",
    "best known first": ",,ALNS,,TS,\nInstance,Best,Best,Avg.,Best,Avg.\n"
    "p1,1,117,116.5,115,114.25\np2,1,1234,1230.5,,\n",
    "measures on top": "Instance,Best,,Avg.,\n,ALNS,TS,ALNS,TS\n"
    "p1,117,115,116.5,114.25\np2,1234,-,1230.5,-\n",
    "other measures": ",,ALNS,,,,,TS,\nName,Opt. value,Best of 10,Avg 10,# best,Time to best,"
    "Init. cost,Best,Avg\np1,1,117,116.5,1,1,1,115,114.25\np2,1,1234,1230.5,1,1,1,,\n",
    "line breaks in cells": ',ALNS,,TS,\nInstance,"Best\ncost","Avg.\ncost",Best,Avg.\n' + ROWS,
    "instance last": "TS avg,TS best,ALNS avg,ALNS best,n,Instance\n"
    "114.25,115,116.5,117,5,p1\n,,1230.5,1234,5,p2\n",
    "remarks": ",ALNS,,TS,,Remarks\nName,Best,Avg,Best,Avg,ours\n" + ROWS.replace("\n", ",ok\n"),
    "index": ",Instance,ALNS best,ALNS avg,TS best,TS avg\n" + ROWS.replace("p", "0,p"),
    "pasted": TWO + PASTED,
    "pasted, one row": "Instance ALNS best ALNS avg TS best TS avg\n" + PASTED,
    "pasted, no first title": "ALNS TS\nBest Avg. Best Avg.\n" + PASTED,
    "pasted commas": TWO + PASTED.replace(".", ","),
    "pasted commas and marks": "Instance n ALNS TS\nBest Avg. Gap Best Avg. Gap\n"
    "p1 10 117* 116,5 0,02 115* 114,25 0,04\np2 10 1234* 1230,5 0,02 - - -\n"
    "q1 15 131 129,8 0,04 127 126,5 0,06\nq2 15 245 241,2 0,04 244 240,1 0,06\n",
    "pasted with all": "Table 3\nResults on 2 instances, of 10 runs.\nInstance n Best known "
    "ALNS TS\nBest Avg. Gap (%) Best Avg. Gap (%)\n"
    "p1* 50 117 117 * 116.5 −0.4 115a 114.25 1.7\n12\n"
    "Table 3 (continued)\nInstance n Best known ALNS TS\nBest Avg. Gap (%) Best Avg. Gap (%)\n"
    "p2 99 1\u2009234 1\u2009234† 1\u202f230.5 0.3 — — —\nAverage 675.5 673.5\n"
    "† A new best, in 3 runs.\n",
    "aligned": "          ALNS            TS\nInstance  Best   Avg.     Best  Avg.\n"
    "p1        117    116.5    115   114.25\np2        1 234  1 230.5  -     -\n"
    "q         1      1        1     1\n",
    "english thousands": TWO + "p1 117 116.5 115 114.25\np2 1,234 1,230.5 n/a n/a\n",
    "long": "algorithm,instance,best,avg\nALNS,p1,117*,116.5\nTS,p1,115,114.25\n"
    "ALNS,p2,1234,1230.5\nALNS,Average,675.5,673.5\n* optimal\n",
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_the_same_in_every_form(tmp_path, form):
    assert values(tmp_path, SAME[form]) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO + "p1 1,234 1,230 987 980\n", "line 3: '1,234' under ALNS Best may have decimals"),
        (TWO + "p1 987 980 987 980\np2 1.234 1.230 - -\n", "line 4: '1.234' under ALNS Best"),
        (TWO + PASTED + "p3 1 2 3\n", "line 5: the row of p3 has 4 cells.* write -"),
        (TWO + "p3 1 2 3\n" + PASTED, "line 3: the row of p3 has 4 cells"),
        (TWO + PASTED + "p3 1 234 2 3 4\n", "line 5: the row of p3 has 6 cells"),
        (TWO + PASTED + "p3 1 2 3 4x\n", "line 5: expected a number for TS Avg., found '4x'"),
        (TWO + PASTED + "p1 1 2 3 4\n", "line 5: p1 has a row already"),
        (TWO + PASTED + "p_3 1 2 3 4\n", "line 5: 'p_3' is not quite"),
        (TWO + PASTED + "2-Jan 1 2 3 4\n", "line 5: a spreadsheet has made the date"),
        (TWO + PASTED + TWO.replace("ALNS TS", "TS ALNS") + "p3 1 2 3 4\n", "line 5: .* another"),
        ("Name,A1 best,B1 best\np1,1,2\nName,B1 best,A1 best\np2,1,2\n", "line 3: .* another"),
        ("Hybrid GA TS\nInstance Best Avg. Best Avg.\n" + PASTED, "line 2: cannot tell.*`columns"),
        ("ALNS TS\nInstance Avg. Best Avg.\np1 1 2 3\n", "line 2: cannot tell"),
        ("Instance,ALNS,TS\np1,1,2\n", "'ALNS' may hold a best or a mean.*`measure: best`"),
        ("Instance,ALNS best,TS\np1,1,2\n", "'TS' may hold a best or a mean"),
        ("Instance,ALNS max,ALNS avg\np1,1,2\n", "the best or the worst"),
        ("Instance,Best,Avg\np1,1,2\n", "no column names an algorithm"),
        ("Instance,GA best,GA Best\np1,1,2\n", "two columns give the best of GA"),
        ("Times in minutes\nInstance,GA best,GA time\np1,1,2\n", "speaks of minutes"),
        ("algorithm instance best mean\nGA p1 3\n", "line 2: the row of p1 has 3 cells"),
        ("algorithm,instance,best,mean\nGA,p1,3\n", "line 2: the row of p1 has 3 cells"),
        (TWO + PASTED + "p3  1 234  1 230\n", "line 5: the row of p3 has 3 cells"),
        (SAME["markdown"] + "|p3|1|2|3|\n", "line 5: the row of p3 has 6 cells"),
        ("ALNS TS Best Avg. Best Avg.\n" + PASTED, "line 1: cannot tell"),
        (",ALNS,TS,,Remarks\nName,Best,Avg,Best,Avg\n" + ROWS, "line 2: cannot tell"),
        ("p1\n117\n116.5\n", "found no table"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cell(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_key_settles_each_ambiguity(tmp_path):
    single = values(tmp_path, "Instance n BKS GA Best-Fit\np1 5 9 1 2\n", measure="mean")
    assert single == {("GA", "p1"): {"mean": 1}, ("Best-Fit", "p1"): {"mean": 2}}
    timed = values(tmp_path, "Our results\nName GA Time TS Time\np1 1 9 2 9\n", measure="best")
    assert timed == {("GA", "p1"): {"best": 1}, ("TS", "p1"): {"best": 2}}
    for mark, value in (("point", 1234), ("comma", 1.234)):
        found = values(tmp_path, "Name\tGA best\np1\t1,234\n", decimal=mark)
        assert found == {("GA", "p1"): {"best": value}}
    columns = ["instance", "ALNS best", "ALNS avg", "TS best", "TS avg"]
    for text in ("Hybrid GA TS\nInstance Best Avg. Best Avg.\n" + PASTED, PASTED, ROWS):
        assert values(tmp_path, text, columns=columns) == EXPECTED
    found = values(tmp_path, ROWS, columns=["instance", "-", "Hybrid GA avg", "-", "-"])
    assert found == {("Hybrid GA", "p1"): {"mean": 116.5}, ("Hybrid GA", "p2"): {"mean": 1230.5}}


def test_centred_names_get_their_own_columns_and_times_are_in_seconds(tmp_path):
    text = ",,GA,,,TS [7],\nName,Best,Avg,Time (min),Best,Avg,CPU (ms)\np1,1,2,0.5,4,5,60\n"
    assert values(tmp_path, text) == {
        ("GA", "p1"): {"best": 1, "mean": 2, "cpu_seconds": 30},
        ("TS [7]", "p1"): {"best": 4, "mean": 5, "cpu_seconds": 0.06},
    }


def test_the_notice_says_what_was_read_and_what_was_not(tmp_path):
    text = SAME["german"].replace("Average", "q7;1;1;1;1;1;1;1\nAverage")
    found, notices = read(tmp_path, text, cpu_factor=0.6, cite="smith2020")
    assert notices == [
        "Quoted from t.txt: ALNS, TS (mean, best), on 2 of the study's 3 instances. Columns passed"
        " over: n, BKS, ALNS Gap (%). Rows that match no instance: q7."
    ]
    assert (found[0].cpu_factor, found[0].cite, found[0].file) == (0.6, "smith2020", "t.txt")
    assert found[0].decimals == {"best": 0, "mean": 1}


def test_an_algorithm_goes_on_in_a_second_file_only_under_one_citation(tmp_path):
    for name in ("p1", "p2"):
        (tmp_path / name).write_text(f"Instance,GA best\n{name},1\n")

    def both(*entries):
        return read_quoted(Presentation(quoted=list(entries)).quoted, tmp_path, NAMES)[0]

    one, two = {"file": "p1", "cite": "x"}, {"file": "p2", "cite": "x"}
    assert [result.file for result in both(one, two)] == ["p1", "p2"]
    for entries in (("p1", "p2"), (one, two | {"cpu_factor": 2})):
        with pytest.raises(InputError, match="p1 has an algorithm GA too"):
            both(*entries)
    with pytest.raises(InputError, match="p1 has GA on p1 too"):
        both(one, one)
    with pytest.raises(ValidationError, match="greater than 0"):
        both(one | {"cpu_factor": 0})


def test_a_workbook_gives_its_digits_and_names_what_it_lacks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Typed from the paper"])
    sheet = book.create_sheet("Table 3")
    sheet.append(["Instance", "ALNS", None, "TS"])
    sheet.append([None, "Best", "Avg.", "Best", "Avg."])
    sheet.append(["p1", 1.234, 116.5, "115,5*", 343 / 3])
    sheet.append(["p2", 12.75])
    sheet.append(["Average", "=AVERAGE(B3:B4)"])
    for span in ("A1:A2", "B1:C1", "D1:E1"):
        sheet.merge_cells(span)
    for cell, form in (("C3", "#,##0.00"), ("E3", "0.0"), ("B4", "0")):
        sheet[cell].number_format = form

    def saved(**keys):
        book.save(tmp_path / "t.xlsx")
        return [(one.values, one.decimals) for one in read(tmp_path, file="t.xlsx", **keys)[0]]

    expected = [
        ({"best": 1.234, "mean": 116.5}, {"best": 3, "mean": 2}),
        ({"best": 115.5, "mean": 114.3}, {"best": 1, "mean": 1}),
        ({"best": 12.75}, {"best": 2}),
    ]
    assert saved() == expected
    book.copy_worksheet(sheet)
    with pytest.raises(InputError, match="name one as `sheet`"):
        saved()
    assert saved(sheet="Table 3") == expected
    sheet["B4"] = "=B3"
    with pytest.raises(InputError, match="line 4: ALNS Best is a formula without a result"):
        saved(sheet="Table 3")
    sheet["A4"] = datetime.date(2020, 1, 2)
    with pytest.raises(InputError, match=r"line 4: .* the date 2020-01-02"):
        saved(sheet="Table 3")
