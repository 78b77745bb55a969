"""The protocol, on ranks that take turns in one process. test_ranks.py runs real ones."""

from collections import deque
from types import SimpleNamespace

import numpy as np

from heurbench.solvers.blocho2013.ring import Ring
from heurbench.solvers.blocho2013.solution import VrptwSolution


def solution(distance, vehicles=5):
    return VrptwSolution(vehicles, float(distance), np.array([distance, vehicles]))


class Post:
    """The part of a communicator that a phase uses."""

    def __init__(self, rank, boxes, log):
        self.rank, self.size, self.boxes, self.log = rank, len(boxes), boxes, log

    def isend(self, message, rank, tag):
        self.boxes[rank].append(message)
        self.log.append((self.rank, rank, message.solution))
        return SimpleNamespace(test=lambda: (True, None))

    def improbe(self, tag):
        if not self.boxes[self.rank]:
            return None
        message = self.boxes[self.rank].popleft()
        answers = iter([(False, None), (True, message)])  # it takes a while to arrive
        return SimpleNamespace(irecv=lambda: SimpleNamespace(test=lambda: next(answers)))


class Island:
    def __init__(self, best):
        self.best = self.current = best

    def replace_current(self, new):
        self.current = new
        self.best = new if new.beats(self.best) else self.best

    def cross(self, received):
        return solution(1000 + received.distance)


class World:
    def __init__(self, bests, period=1):
        self.log, boxes = [], [deque() for _ in bests]
        self.run = SimpleNamespace(rng=np.random.default_rng(1), counters={})
        self.islands = [Island(best) for best in bests]
        self.rings = [
            Ring(Post(rank, boxes, self.log), self.run, island, period)
            for rank, island in enumerate(self.islands)
        ]

    def step(self):
        """One step of rank 0, and time for all messages to arrive. Returns those sent."""
        self.log.clear()
        self.rings[0].cooperate(steps=1)
        for ring in self.rings * 2 * len(self.rings):
            ring.cooperate()
        return list(self.log)


def test_each_phase_visits_all_ranks_in_a_new_order_and_brings_rank_0_the_best():
    world, orders = World([solution(900 + k) for k in range(5)]), set()
    for phase in range(20):
        world.islands[phase % 5].replace_current(solution(800 - phase))
        senders, receivers, _ = zip(*world.step(), strict=True)
        assert sorted(senders) == [0, 1, 2, 3, 4]
        assert receivers == (*senders[1:], 0)
        assert world.islands[0].best.distance == 800 - phase
        orders.add(senders)
    assert len(orders) > 10


def test_a_better_solution_is_adopted_and_any_other_crossed():
    world = World([solution(10), solution(20, vehicles=4)])
    world.step()
    assert world.islands[1].current.distance == 1010
    assert world.islands[0].current.vehicles == 4
    assert world.run.counters == {
        "phases": 1,
        "solutions_sent": 2,
        "solutions_crossed": 1,
        "crossings_repaired": 1,
        "solutions_adopted": 1,
    }


def test_a_solution_is_sent_only_when_it_is_news():
    world = World([solution(10), solution(20)])
    assert [sent is not None for *_, sent in world.step()] == [True, False]
    assert [sent is not None for *_, sent in world.step()] == [False, False]
    world.islands[1].replace_current(solution(5))
    assert [sent is not None for *_, sent in world.step()] == [False, True]


def test_phases_keep_their_period_and_never_overlap():
    world = World([solution(10), solution(20)], period=3)
    assert [bool(world.step()) for _ in range(6)] == [False, False, True] * 2
    for _ in range(10):
        world.rings[0].cooperate(steps=3)
    assert world.run.counters["phases"] == 3
