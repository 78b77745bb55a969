"""Several quoted files, from the plan to the package."""

import zipfile

import openpyxl


def test_each_quoted_file_is_told_of_and_packed(desk, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Instance", "GA best", "GA avg"], ["a", 104, 107.5], ["z", 1, 2]):
        book.active.append(row)
    book.save(desk.folder / "ga.xlsx")
    desk.write("ts.txt", "Instance TS\nb 203*\n")
    quoted = "quoted: [ga.xlsx, {file: ts.txt, measure: mean}]"
    desk.edit("study.yaml", "seeds: 3", f"{quoted}\nseeds: 1")
    plan = " ".join(desk.command("plan").split())
    assert "Quoted from ga.xlsx: GA (mean, best), on 1 of the study's 2 instances." in plan
    assert "Rows that match no instance: z." in plan and "Quoted from ts.txt: TS (mean)" in plan
    desk.invoke()
    desk.command("export", "-o", tmp_path / "paper.zip")
    with zipfile.ZipFile(tmp_path / "paper.zip") as packed:
        assert {"paper/ga.xlsx", "paper/ts.txt"} <= set(packed.namelist())
