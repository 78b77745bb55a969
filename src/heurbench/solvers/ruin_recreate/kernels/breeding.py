"""Children of a pool's members, annealed where their parents meet."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.random import below, shuffle
from heurbench.solvers.ruin_recreate.kernels.annealing import Climate, anneal
from heurbench.solvers.ruin_recreate.kernels.commit import LENGTH, VEHICLES
from heurbench.solvers.ruin_recreate.kernels.exchange import exchange
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.pool import (
    MEMORY,
    Pool,
    admit,
    bar,
    links_of,
    member,
    signature,
)
from heurbench.solvers.ruin_recreate.kernels.routes import FLEET, OVERLOADED, USED
from heurbench.solvers.ruin_recreate.kernels.state import (
    Engine,
    cost_of,
    lay_out,
    read_rows,
    survey_all,
)

CANDIDATES = 6
"""Children that are put together, of which the most promising is annealed."""
MOST_ROUTES, MOST_SHARE = 30, 0.6
"""Of a host's routes, that a child may give up."""
RING = 8
"""The neighbours of a moved customer that become seeds too."""
STEPS, MENDING_STEPS = 5, 4
"""The temperatures of a child, and its further rounds if only an overload keeps it out."""
BOOST = 1.5
"""By which the prices rise in each step that a child starts overloaded."""
OVERLOADED_AIM, GAIN, FOCUS = 0.7, 0.015, 0.4
BETTER = 1 - 1e-12


class Rules(NamedTuple):
    """What holds for one call of `breed`."""

    berth: float
    """A child must also beat each member that differs from it in no more customers than this."""
    effort: float
    """Iterations for each seed at each temperature."""
    warm: float
    cool: float
    margin: float
    """A child is given up once it costs more than this above its bar, by the root of its seeds."""


@kernel
def breed(
    engine: Engine, pool: Pool, rules: Rules, iterations: int, evaluations: int
) -> tuple[int, int, float]:
    """Make children until a quarter of either count is reached. The whole of one cuts them short.

    Returns the two counts, and the pool's lowest score.
    """
    done, spent, best, members = 0, 0, engine.best, len(pool.score)
    while 4 * done < iterations and 4 * spent < evaluations:
        one, other = below(engine.random, members), below(engine.random, members)
        host = one if pool.score[one] < pool.score[other] else other
        if engine.vehicles_first:
            engine.routes.tally[FLEET] = pool.used[host]
        seeds, goal = _conceive(engine, pool, rules.berth, host)
        left = iterations - done - 1, evaluations - spent - 1
        more, dearer = _raise(engine, rules, seeds, goal, pool.route_cost, left)
        done, spent = done + more + 1, spent + dearer + 1
        if best.value[LENGTH] == np.inf:
            continue
        score = best.value[LENGTH] + pool.route_cost * best.value[VEHICLES]
        if score < pool.score[host] * BETTER:
            child = read_rows(best.node, best.size, engine.routes.width)
            if score < bar(pool, host, links_of(child), rules.berth) * BETTER:
                admit(pool, host, child, best.value[LENGTH])
    return done, spent, pool.score.min()


@kernel
def _conceive(engine: Engine, pool: Pool, berth: float, host: int) -> tuple[Indices, float]:
    """Lay out the most promising new child, or else the host. Returns its seeds and its bar."""
    random, routes, members = engine.random, engine.routes, len(pool.score)
    parent, nobody = member(pool, host), np.zeros(0, np.int32)
    chosen, moved, key, lowest, goal = parent, nobody, 0, np.inf, pool.score[host]
    most = max(1, min(MOST_ROUTES, int(MOST_SHARE * pool.used[host])))
    for _ in range(CANDIDATES):
        donor = member(pool, (host + 1 + below(random, members - 1)) % members)
        count = 1 + below(random, most)
        customers, sizes, missing, unshared = exchange(parent, donor, count, random)
        shuffle(random, missing)
        if not lay_out(engine, customers, sizes, missing):
            continue
        child = read_rows(routes.stops.node, routes.size[: routes.slots], routes.width)
        links = links_of(child)
        mark, score = signature(links), bar(pool, host, links, berth)
        excess = cost_of(engine) + pool.route_cost * routes.tally[USED] - score
        new = pool.tried[mark % MEMORY] != mark and (len(unshared) > 0 or excess < -engine.noise)
        if new and excess < lowest:
            chosen, moved, key, lowest, goal = child, unshared, mark, excess, score
    pool.tried[key % MEMORY] = key
    lay_out(engine, chosen[0], chosen[1], nobody)
    survey_all(engine)
    return _seeds(engine, moved), goal


@kernel
def _seeds(engine: Engine, moved: Indices) -> Indices:
    """The customers around those that have moved, or around any one if none has."""
    near, reach, nodes = engine.removal.near, engine.removal.reach, engine.places.nodes
    if len(moved) == 0:
        first = reach * (1 + below(engine.random, nodes - 1))
        return near[first : first + min(reach, 2 * RING)].copy()
    marked, seeds, count = np.zeros(nodes, np.bool_), np.empty(nodes, np.int32), 0
    for customer in moved:
        for neighbour in near[customer * reach : customer * reach + min(RING, reach)]:
            if not marked[neighbour]:
                marked[neighbour], seeds[count], count = True, neighbour, count + 1
    shuffle(engine.random, seeds[:count])
    return seeds[:count]


@kernel
def _raise(
    engine: Engine,
    rules: Rules,
    seeds: Indices,
    goal: float,
    route_cost: float,
    limits: tuple[int, int],
) -> tuple[int, int]:
    """Anneal the child for as long as it has hope. Returns the iterations and evaluations."""
    routes, done, spent = engine.routes, 0, 0
    for step in range(STEPS + MENDING_STEPS):
        if step and routes.tally[OVERLOADED]:
            for route in range(routes.slots):
                routes.price[route] *= BOOST
                engine.pricing.logs[route] += np.log(BOOST)
        temperature = rules.warm * (rules.cool / rules.warm) ** min(1.0, step / (STEPS - 1))
        climate = Climate(temperature, OVERLOADED_AIM, GAIN, FOCUS)
        length = min(int(rules.effort * len(seeds)), limits[0] - done)
        more, dearer, cost = anneal(engine, seeds, climate, length, limits[1] - spent)
        done, spent = done + more, spent + dearer
        excess = cost + route_cost * routes.tally[USED] - goal
        if excess > rules.margin * np.sqrt(len(seeds)) / (1 + step):
            break
        worth_mending = routes.tally[OVERLOADED] and excess < 0 and cost < engine.best.value[LENGTH]
        if step >= STEPS - 1 and not worth_mending:
            break
    return done, spent
