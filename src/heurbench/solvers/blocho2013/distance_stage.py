"""The second stage: generations of edge assembly crossover shorten the routes."""

from heurbench.solvers.blocho2013.process import Process
from heurbench.solvers.blocho2013.ring import Ring
from heurbench.solvers.blocho2013.solution import Solution, standing


class Population:
    """The members that one process breeds, or that all do if they share the work."""

    def __init__(self, process: Process, members: list[Solution]) -> None:
        self._process, self.members = process, members

    @property
    def best(self) -> Solution:
        return self._process.incumbent.best

    def breed(self, ring: Ring, blocks: bool) -> None:
        """Lines 9 to 25 of Figure 1: each member mates with the next, in a random order.

        Mates are those of the generation's start, so no pair depends on another.
        """
        process, members = self._process, self.members
        order = process.rng.permutation(len(members)).tolist()
        mates = [members[place] for place in order[1:] + order[:1]]
        changed = {}
        for pair in process.tasks(len(members)):
            place = order[pair]
            a, b = members[place], mates[pair]
            if not a.equals(b):
                members[place] = process.breeder.mate(a, b, process.settings.children, blocks)
            elif pair < len(members) - 1:  # the last is spared, lest every copy be lost
                members[place] = process.breeder.perturbed(a)
            if process.sharing and members[place] is not a:
                changed[place] = members[place]
            process.offer(members[place])
            ring.cooperate()
            if process.run.interrupted():
                break
        if process.sharing:
            for place, member in process.pooled(changed).items():
                members[place] = member
            process.offer(min(members, key=standing))

    def replace_current(self, solution: Solution) -> None:
        pick = min if self._process.settings.replaced == "best" else max
        place = pick(range(len(self.members)), key=lambda k: standing(self.members[k]))
        self.members[place] = solution
        self._process.offer(solution)

    def cross(self, received: Solution) -> Solution | None:
        return self._process.breeder.cross(self.best, received)


def minimise_distance(process: Process, members: list[Solution]) -> None:
    """Lines 7 to 28. Ranks that share work keep step; the others leave as their budgets end."""
    run, settings = process.run, process.settings
    population = Population(process, members)
    exhausted = run.exhausted_together if process.sharing else run.exhausted
    comm = None if process.sharing else process.comm
    ring = Ring(comm, run, population, settings.distance_period)
    stalled, blocks = 0, False
    while not exhausted():
        before = population.best
        blocks = blocks or stalled >= settings.block_after
        population.breed(ring, blocks)
        ring.cooperate(steps=1)
        stalled = 0 if population.best.beats(before) else stalled + 1
    ring.close(stop_others=False)
