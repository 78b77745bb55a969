"""Orienteering as a circuit for CP-SAT. A place that is left out has an arc to itself."""

from ortools.sat.python import cp_model


def solve(problem, run):
    model, places = cp_model.CpModel(), range(problem["n"] + 1)
    arcs = {(a, b): model.new_bool_var("") for a in places for b in places if a or b}
    model.add_circuit([(a, b, arc) for (a, b), arc in arcs.items()])
    length = sum(int(problem["distances"][pair]) * arc for pair, arc in arcs.items())
    model.add(length <= problem["limit"])
    model.maximize(sum(int(problem["profits"][a]) * (1 - arcs[a, a]) for a in places[1:]))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # cuts for the circuit, which give good bounds
    solver.parameters.max_time_in_seconds = 0.9 * run.remaining("cpu_seconds")
    run.bound(problem["profits"].sum())
    solver.best_bound_callback = run.bound
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.bound(solver.best_objective_bound)
        following = {a: b for (a, b), arc in arcs.items() if solver.value(arc)}
        tour = [following[0]]
        while tour[-1]:
            tour.append(following[tour[-1]])
        return tour[:-1]
