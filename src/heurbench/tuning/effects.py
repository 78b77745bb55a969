"""What the model says that each parameter does, while the others keep the winner's values."""

from typing import Any

import numpy as np

from heurbench.study.outline import Effect
from heurbench.study.tuning.space import (
    Configuration,
    Dimension,
    Space,
    ValueList,
    fits,
    value_that_fits,
)
from heurbench.tuning.model import Surrogate
from heurbench.tuning.trials import RoundsSoFar

STEPS = 21


def effects(space: Space, history: RoundsSoFar, winner: Configuration) -> list[Effect]:
    """The effect of each parameter. The best run stands in for a winner outside the space."""
    model = Surrogate(space, history)
    if not len(model.points):
        return []
    centre = winner or space.at(model.points[model.mean(model.points).argmin()])
    return [_effect(space, model, centre, dimension) for dimension in space.dimensions]


def _effect(space: Space, model: Surrogate, centre: Configuration, dimension: Dimension) -> Effect:
    """Predict each value's score, less that of the value with the best."""
    domain = dimension.domain
    values: list[Any] = (
        list(domain.values)
        if isinstance(domain, ValueList) and not (domain.ordered and len(domain.values) > STEPS)
        else list(dict.fromkeys(map(domain.at, np.linspace(0, 1, STEPS).tolist())))
    )
    others = centre | _enabling(space, dimension, centre)
    shares = [space.shares(others | {dimension.name: value}) for value in values]
    points = np.array([space.shares(space.at(one)) for one in shares])
    mean, covariance = model.joint(points)
    best = mean.argmin()
    variance = covariance.diagonal() + covariance[best, best] - 2 * covariance[best]
    return Effect(
        name=dimension.name,
        values=values,
        loss=(mean - mean[best]).round(4).tolist(),
        deviation=np.sqrt(variance.clip(0)).round(4).tolist(),
        risk=model.risk(points).round(2).tolist(),
    )


def _enabling(space: Space, dimension: Dimension, centre: Configuration) -> Configuration:
    """The values that make a parameter active, where those of `centre` do not."""
    changes: Configuration = {}
    for parent in space.dimensions:
        if (values := dimension.conditions.get(parent.name)) is not None:
            changes |= _enabling(space, parent, centre)
            if parent.name not in centre or not fits(centre[parent.name], values):
                changes[parent.name] = value_that_fits(parent.domain, values)
    return changes
