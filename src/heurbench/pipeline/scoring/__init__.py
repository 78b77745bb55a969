"""`heurbench.Scorer`, which scores one candidate after another without a study.

    the caller (scorer.py) -- a scoring process for each core (process.py), with a `Worker`
                                `-- the candidate's host (host.py)

A scoring process has read the instances, and each host inherits them as its fork. It never runs a
candidate's code, so the next candidate finds it as it was. A host does the runs itself until one
leaves something behind, and from then on each gets a fork. `messages.py` has what the caller sends.
"""
