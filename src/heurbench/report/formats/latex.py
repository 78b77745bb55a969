"""Sheets as LaTeX, with booktabs. A long one breaks across pages, and a wide one into parts."""

from heurbench.common.latex_text import escape
from heurbench.report.formats import latex_fit as fit
from heurbench.report.sheet import ReportEntry, ReportSheet, spans

PREAMBLE = "% Needs \\usepackage{booktabs,longtable}\n"
MOST_LINES_IN_FLOAT = 32
MOST_FLOATS = 12
"""With more parts than this, none is a float: LaTeX can queue only a limited number."""


def latex(name: str, sheets: list[ReportSheet]) -> str:
    parts = [part for sheet in sheets for part in fit.parts(sheet)]
    return PREAMBLE + "\n".join(
        _table(part, f"{name}:{number}" if number > 1 else name, len(parts) <= MOST_FLOATS)
        for number, part in enumerate(parts, 1)
    )


def _table(sheet: ReportSheet, label: str, may_float: bool) -> str:
    font, lengths = fit.setting(sheet)
    setup = rf"\{font}\setlength{{\tabcolsep}}{{{fit.padding(lengths, font)}pt}}"
    caption = rf"\caption{{{_breakable(sheet.caption)}}}\label{{tab:{label}}}"
    columns, head = _columns(sheet, lengths, font), _head(sheet, lengths)
    body = [_row(sheet, row) for row in sheet.rows]
    body += [r"\midrule", *(_row(sheet, row) for row in sheet.totals)] if sheet.totals else []
    words = _breakable(" ".join(sheet.notes))
    notes = [rf"{{\scriptsize\raggedright {words}\par}}"] if words else []
    if may_float and _height(sheet, lengths) <= MOST_LINES_IN_FLOAT:
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            caption,
            r"\smallskip",
            setup,
            rf"\begin{{tabular}}{{{columns}}}",
            *head,
            *body,
            r"\bottomrule",
            r"\end{tabular}\par\smallskip",
            *notes,
            r"\end{table}",
        ]
    else:
        lines = [
            r"\begingroup" + setup,
            rf"\begin{{longtable}}{{{columns}}}",
            caption + r" \\",
            *head,
            r"\endfirsthead",
            r"\caption[]{continued} \\",
            *head,
            r"\endhead",
            r"\bottomrule",
            r"\endfoot",
            *body,
            r"\end{longtable}",
            *notes,
            r"\endgroup",
        ]
    return "\n".join(lines) + "\n"


def _height(sheet: ReportSheet, lengths: list[float]) -> int:
    wrapped = [place for place, column in enumerate(sheet.columns) if column.align == "wrap"]
    return sum(
        max((len(fit.lines_of(row[place].text, lengths[place])) for place in wrapped), default=1)
        for row in sheet.rows + sheet.totals
    )


def _columns(sheet: ReportSheet, lengths: list[float], font: str) -> str:
    letters = [
        rf"p{{{length * fit.FONTS[font] / fit.TEXT_WIDTH - 0.0005:.3f}\linewidth}}"
        if column.align == "wrap"
        else column.align[0]
        for column, length in zip(sheet.columns, lengths, strict=True)
    ]
    return "@{}" + "".join(letters) + "@{}"


def _head(sheet: ReportSheet, lengths: list[float]) -> list[str]:
    lines, groups, rules, start = [r"\toprule"], [], [], 0
    for group, count in spans(sheet.columns):
        text = _stacked(group, fit.room(lengths[start : start + count]), "c")
        groups.append(rf"\multicolumn{{{count}}}{{c}}{{{text}}}" if group else "")
        rules += [rf"\cmidrule(lr){{{start + 1}-{start + count}}}"] if group else []
        start += count
    if rules:
        lines += [" & ".join(groups) + r" \\", " ".join(rules)]
    headings = [
        _stacked(column.heading, length, "r" if column.align == "right" else "l")
        for column, length in zip(sheet.columns, lengths, strict=True)
    ]
    return [*lines, " & ".join(headings) + r" \\", r"\midrule"]


def _stacked(text: str, room: float, side: str) -> str:
    """Set a heading on several lines if it is longer than `room`."""
    lines = r"\\".join(map(escape, found := fit.lines_of(text, room)))
    return (
        rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}" if found[1:] else lines
    )


def _row(sheet: ReportSheet, row: list[ReportEntry]) -> str:
    texts = []
    for column, entry in zip(sheet.columns, row, strict=True):
        text = (
            rf"\raggedright {_breakable(entry.text)}"
            if column.align == "wrap"
            else escape(entry.text)
        )
        if entry.value is not None and text.startswith("-"):
            text = "$-$" + text[1:]
        mark = rf"\textsuperscript{{{escape(entry.mark)}}}" if entry.mark else ""
        mark = rf"\rlap{{{mark}}}" if len(entry.mark) == 1 else mark  # so that digits stay in line
        texts.append((rf"\textbf{{{text}}}" if entry.bold else text) + mark)
    end = r" \tabularnewline" if sheet.columns[-1].align == "wrap" else r" \\"
    return " & ".join(texts) + end


def _breakable(text: str) -> str:
    """Escape text, and allow line breaks inside long labels, which have no spaces."""
    words = (
        fit.pieces(word) if fit.length(word) > fit.LEAST_WRAPPED else [word]
        for word in text.split()
    )
    return " ".join(r"\allowbreak{}".join(map(escape, word)) for word in words)
