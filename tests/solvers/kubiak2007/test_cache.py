import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurbench.problems import generate
from heurbench.solvers.kubiak2007.cecpx2 import common_edges
from heurbench.solvers.kubiak2007.descent import descend, start_from
from heurbench.solvers.kubiak2007.descent_state import EVALUATIONS, HITS, INVALIDATIONS, MOVES
from heurbench.solvers.kubiak2007.local_search import PHASES
from heurbench.solvers.kubiak2007.moves import MERGE, SWAP, TWO_OPT
from heurbench.solvers.kubiak2007.routes import write_walk
from tests.naive.kubiak2007 import walk_of
from tests.solvers.kubiak2007 import cases


def path(problem, seed, forbid=False, **settings):
    """Every solution on the way to the local optimum, and the search that went there."""
    search = cases.local_search(problem, seed, **settings)[0].search
    start, other = (np.array(walk_of(cases.random_routes(problem, seed + k))) for k in (0, 1))
    if forbid:
        search.routes.kept[:] = common_edges(start, other, problem.n)
    start_from(search, start)
    walk, visited = np.zeros(2 * problem.n + 1, np.int64), []
    for first, last in PHASES[settings["neighbourhood"]]:
        optimal = False
        while not optimal:
            moves = search.counters[:, MOVES].sum()
            _, optimal = descend(search, first, last, 1)
            used, _ = write_walk(search.network, search.routes, walk)
            visited.append((int(search.counters[:, MOVES].sum()), walk[:used].tolist()))
            assert optimal or visited[-1][0] > moves
    return dict(visited), search


@settings(max_examples=200)
@given(
    cases.problems(most=45),
    cases.seeds,
    st.sampled_from(["all", "swap"]),
    st.booleans(),
    st.fixed_dictionaries(
        {
            "strategy": cases.strategies,
            "neighbourhood": cases.neighbourhoods,
            "scan": cases.scans,
            "forbid": st.booleans(),
        }
    ),
)
def test_any_cache_makes_the_same_moves_with_fewer_evaluations(
    problem, seed, cache, lexicographic, settings
):
    plain_path, plain = path(problem, seed, cache="none", lexicographic=False, **settings)
    cached_path, cached = path(problem, seed, cache=cache, lexicographic=lexicographic, **settings)

    # A step that the cache answers whole uses no quota, so the next one follows it unobserved.
    assert cached_path.items() <= plain_path.items()
    assert max(cached_path) == max(plain_path)
    assert cached.counters[:, MOVES].tolist() == plain.counters[:, MOVES].tolist()
    saved = plain.counters[:, EVALUATIONS] - cached.counters[:, EVALUATIONS]
    assert saved.tolist() == cached.counters[:, HITS].tolist()
    if problem.n >= 30 and problem.capacity < 100 and cached.counters[SWAP, MOVES] > 1:
        assert saved.sum() > 0


@pytest.mark.parametrize("strategy", ["greedy", "steepest"])
@pytest.mark.parametrize("neighbourhood", ["n-3", "n-1-2"])
@pytest.mark.parametrize("cache", ["none", "swap", "all"])
def test_each_entry_computed_is_deleted_or_still_held(strategy, neighbourhood, cache):
    problem = generate.cvrp(40)
    _, search = path(problem, 1, strategy=strategy, neighbourhood=neighbourhood, cache=cache)
    assert not search.counters[MERGE, [HITS, INVALIDATIONS]].any()
    for operator, table in ((TWO_OPT, search.cache.two_opt), (SWAP, search.cache.swap)):
        counters = search.counters[operator]
        if cache == "none" or (cache, operator) == ("swap", TWO_OPT):
            assert counters[HITS] == counters[INVALIDATIONS] == 0
            continue
        keys = min(len(table), problem.n + 1 + len(cases.random_routes(problem, 1)))
        held = np.count_nonzero(~np.isnan(table[np.triu_indices(keys, 1)]))
        assert counters[HITS] > 0
        assert counters[EVALUATIONS] == counters[INVALIDATIONS] + held
