"""The files in `tables/` that are for a manuscript alone."""

import textwrap

from heurbench.analysis.view import View
from heurbench.report.formats.latex import breakable, latex
from heurbench.report.manuscript.citations import citations
from heurbench.report.manuscript.labels import table_labels
from heurbench.report.manuscript.numbers import numbers_tex
from heurbench.report.sheet import ReportSheet


def manuscript_texts(view: View, setup: str, parameters: ReportSheet) -> dict[str, str]:
    """The content of each file, by its name. `setup` is the paragraph on the set-up."""
    sentences, entries = citations(view)
    lines = textwrap.wrap(breakable(setup), 100, break_long_words=False, break_on_hyphens=False)
    labels = table_labels("parameters", [parameters], [], view.results.choices.latex.prefix)
    return {
        "numbers.tex": numbers_tex(view),
        "setup.tex": "\n".join(["% Its citations are in references.bib.", *lines, sentences, ""]),
        "parameters.tex": latex([parameters], labels),
        "references.bib": entries,
    }
