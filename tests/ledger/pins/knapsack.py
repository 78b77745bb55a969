"""A maximised problem of a user's own, whose checker can be made slow."""

import time

MAXIMISE = True


def read(path):
    capacity, *numbers = map(int, path.read_text().split())
    return {"n": 4, "capacity": capacity, "values": numbers[0::2], "weights": numbers[1::2]}


def evaluate(problem, chosen):
    if not chosen:
        time.sleep(0.3)
    if len(set(chosen)) < len(chosen):
        return None
    if sum(problem["weights"][item] for item in chosen) > problem["capacity"]:
        raise ValueError("the items are too heavy")
    return sum(problem["values"][item] for item in chosen)
