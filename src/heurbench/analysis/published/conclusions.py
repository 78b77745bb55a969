"""A paper's main conclusions, each of which rests on the verdicts of some of its claims."""

from typing import NamedTuple

from heurbench.analysis.published.verdicts import verdicts
from heurbench.analysis.results import Results

OUTCOMES = {
    "fails": {"worse", "differs"},
    "untested": {"not run", "not comparable"},
    "unclear": {"unclear"},
    "holds": {"reproduced", "better"},
}
"""A conclusion has the first of these outcomes that any of its values calls for."""


class MainConclusion(NamedTuple):
    name: str
    text: str
    outcome: str
    verdicts: list[str]
    """Those of the values that it rests on."""


def conclusions(results: Results) -> list[MainConclusion]:
    paper, frame, found = results.choices.published, verdicts(results), []
    for name, text in (paper.conclusions if paper else {}).items():
        own = frame["verdict"][frame["conclusion"] == name].tolist()
        outcome = next(word for word, causes in OUTCOMES.items() if not causes.isdisjoint(own))
        found.append(MainConclusion(name, text, outcome, own))
    return found
