"""Beam search from both ends of a flow shop's order, with every node measured from scratch."""

from tests.naive.flowshop import machine_ends


def ends(times, front, back):
    """For each machine, the time that the jobs at the front take up, and those at the back."""
    mirrored = [row[::-1] for row in times]
    return machine_ends(times, front), machine_ends(mirrored, back[::-1])[::-1]


def work(times, jobs):
    return [sum(times[job][machine] for job in jobs) for machine in range(len(times[0]))]


def free_jobs(times, front, back):
    return [job for job in range(len(times)) if job not in front + back]


def bound(times, front, back):
    parts = *ends(times, front, back), work(times, free_jobs(times, front, back))
    return max(map(sum, zip(*parts, strict=True)))


def guide(times, front, back):
    depth = len(front + back) / len(times)
    idle = sum(
        1 - busy / end if end else 1
        for taken, jobs in zip(ends(times, front, back), (front, back), strict=True)
        for end, busy in zip(taken, work(times, jobs), strict=True)
    )
    return bound(times, front, back) * (depth + (1 - depth) * idle)


def children(times, front, back, best):
    free = free_jobs(times, front, back)
    sides = [([*front, job], back) for job in free], [(front, [job, *back]) for job in free]
    sides = [[child for child in side if bound(times, *child) < best] for side in sides]
    return min(sides, key=lambda side: (len(side), -sum(bound(times, *child) for child in side)))


def beam_search(times, width, best):
    """The best order below the makespan `best` or None, and the number of children bounded."""
    beam, bounded = [([], [])], 0
    for free in range(len(times), 0, -1):
        bounded += 2 * free * len(beam)
        level = [child for node in beam for child in children(times, *node, best)]
        kept = sorted(level, key=lambda child: guide(times, *child))[:width]
        beam = [child for child in level if child in kept]
    front, back = min(beam, key=lambda node: bound(times, *node), default=(None, None))
    return front + back if beam else None, bounded
