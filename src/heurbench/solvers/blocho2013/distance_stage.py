"""The second stage: generations of edge assembly crossover shorten the routes.

Line numbers refer to Figure 1 of Błocho and Czech (2013).
"""

from heurbench.solvers.blocho2013.process import MemeticProcess
from heurbench.solvers.blocho2013.ring import Ring
from heurbench.solvers.blocho2013.solution import VrptwSolution, sort_key


class MemeticPopulation:
    """The population of one rank, or of all ranks if they share the work."""

    def __init__(self, process: MemeticProcess, members: list[VrptwSolution]) -> None:
        self._process, self.members = process, members

    @property
    def best(self) -> VrptwSolution:
        return self._process.incumbent.best

    def breed(self, ring: Ring, blocks: bool) -> None:
        """Make one generation (lines 9 to 25): each member mates with the next in a random order.

        The mates are the members as they were at the generation's start, so no pair depends on
        another.
        """
        process, members = self._process, self.members
        order = process.rng.permutation(len(members)).tolist()
        mates = [members[place] for place in order[1:] + order[:1]]
        changed = {}
        for pair in process.tasks(len(members)):
            place = order[pair]
            a, b = members[place], mates[pair]
            if not a.equals(b):
                members[place] = process.operators.mate(a, b, process.settings.children, blocks)
            elif pair < len(members) - 1:  # not the last pair, so that one copy survives
                members[place] = process.operators.perturbed(a)
            if process.sharing and members[place] is not a:
                changed[place] = members[place]
            process.offer(members[place])
            ring.cooperate()
            if process.run.interrupted():
                break
        if process.sharing:
            for place, member in process.gather_results(changed).items():
                members[place] = member
            process.offer(min(members, key=sort_key))

    def replace_current(self, solution: VrptwSolution) -> None:
        pick = min if self._process.settings.replaced == "best" else max
        place = pick(range(len(self.members)), key=lambda k: sort_key(self.members[k]))
        self.members[place] = solution
        self._process.offer(solution)

    def cross(self, received: VrptwSolution) -> VrptwSolution | None:
        return self._process.operators.cross(self.best, received)


def minimise_distance(process: MemeticProcess, members: list[VrptwSolution]) -> None:
    """Breed generations until the budget is spent (lines 7 to 28).

    Ranks that share work stop together. Otherwise each stops when its own budget ends.
    """
    run, settings = process.run, process.settings
    population = MemeticPopulation(process, members)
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
