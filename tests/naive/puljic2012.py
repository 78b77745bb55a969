"""Slow, obvious twins of Puljić's procedures: every mutant is built and split."""

from tests.naive.permutations import MUTATIONS


def pairs(plain, tour, procedure):
    """The positions of all mutations of one procedure."""
    mutation, local = divmod(procedure, 2)
    route_at = [number for number, route in enumerate(plain.split(tour)) for _ in route]
    return [
        (i, j)
        for i in range(len(tour))
        for j in range(len(tour))
        if (i != j if mutation == 0 else i < j) and (not local or route_at[i] == route_at[j])
    ]


def improve(plain, tour, procedures, ties):
    """Local search by each procedure in turn. Returns the tour and the number of mutants."""
    evaluations = 0

    def cost(tour):
        return plain.cost(plain.split(tour))

    for procedure in procedures:
        while True:
            mutate = MUTATIONS[procedure // 2]
            mutants = [mutate(tour, i, j) for i, j in pairs(plain, tour, procedure)]
            evaluations += len(mutants)
            best = min(mutants, key=cost, default=tour)
            gain = cost(tour) - cost(best)
            if gain > 0 or (ties and gain == 0):
                tour = best
            if gain <= 0:
                break
    return tour, evaluations
