"""Rough fields and unstructured meshes across MPI ranks, where the levels are algebraic."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .elements import System, linear_elements, log_normal, problem_of
from .lab import Failure, Lab, Run
from .network import NETWORKS, Counts, row_of_model
from .problems import Problem, Size, patch, solver
from .tables import Table, measures, verdict

#: Below so many points, a level lies on one rank and sends no messages.
FEWEST_SHARED_POINTS = 512
#: The steps in one message of a large problem.
STEPS_IN_CLUSTER = 32


def rough_field(lab: Lab, side: int, steps: int, _blocks: int = 1) -> Problem:
    """With so many unknowns along each axis, and a variance of 4 in the logarithm."""
    file = lab.scratch / "field.npy"
    np.save(file, log_normal(side + 1, variance=4, dimension=3))
    return patch(Size(3, side + 1, steps)) | {"equation.diffusivity.file": str(file)}


def tetrahedra(lab: Lab, side: int, steps: int, blocks: int = 1) -> Problem:
    """The unknowns are numbered cube by cube, as a partitioner would do for blocks^3 ranks."""
    stiffness, mass, initial = linear_elements(3, side)
    order = np.arange(side**3).reshape((blocks, side // blocks) * 3)
    order = order.transpose(0, 2, 4, 1, 3, 5).ravel()
    system = System(stiffness[order][:, order], mass[order][:, order], initial[order])
    return problem_of(system.save(lab.scratch), steps)


Case = Callable[[Lab, int, int, int], Problem]
CASES: dict[str, Case] = {"log-normal field": rough_field, "tetrahedra": tetrahedra}
#: The unknowns along each axis in the timed runs.
SIDES = [("log-normal field", 64), ("log-normal field", 96), ("tetrahedra", 52)]


def race(lab: Lab, problem: Problem) -> dict[int, Run]:
    """Four ranks run once, since only their memory and their cycles count."""
    def entrant(ranks: int) -> Run:
        return lab.solve(problem, 1, ranks=ranks)

    return lab.race({0: entrant}, [1, 2])[0] | {4: entrant(4)}


def measured(lab: Lab) -> Iterator[Table]:
    table = Table("Algebraic levels, built by ranks of one thread",
                  "The seconds include the set-up. The peak is that of the largest rank.")
    targets = Table("Targets for algebraic levels")
    for name, side in SIDES:
        _, side, steps = lab.size(3, side, 64)
        problem = CASES[name](lab, side, steps, 1)
        for method in ("krylov", "march", "wrmg"):
            runs = race(lab, problem | solver(method=method))
            label = f"{name}, {side}^3 x {steps}, {method}"
            table.rows += [{"case": label, "ranks": ranks, **measures(run),
                            "set-up": run.report["seconds"]["setup"],
                            "iterations": run.report["iterations"]} for ranks, run in runs.items()]
            targets.rows += [
                verdict("speed on two ranks over one", label, runs[1].seconds / runs[2].seconds,
                        least=1.6),
                verdict("memory of one of four ranks over that of one alone", label,
                        runs[4].peak_bytes / runs[1].peak_bytes, most=0.4)]
    yield table
    yield targets


def modelled(lab: Lab) -> Iterator[Table]:
    """Scales the messages of a real run in which one rank has a neighbour on every side."""
    blocks, block = (2, 5) if lab.quick else (3, 16)
    side, steps = 400, 256
    table = Table("A MODEL of a cluster with algebraic levels: not measured",
                  f"Cycles of wrmg. The counts come from a real run on {blocks**3} ranks of "
                  f"{block}^3 points. Messages are scaled by the number of levels that are split, "
                  "and bytes by the surface of a block.")
    for name, case in CASES.items():
        problem = case(lab, blocks * block, 16, blocks) | solver(method="wrmg")
        real = lab.solve(problem, 1, ranks=blocks**3).report
        longer = problem | {"time.steps": lab.size(3, 1, 64).steps}
        alone = lab.compare({0: longer}, 1)[0].report
        cost = alone["seconds"]["solve"] / alone["iterations"] / alone["unknowns"] * steps

        levels = real["levels"]
        split = max(sum(size >= FEWEST_SHARED_POINTS for size in levels), 1)
        further = split * math.log(side**3 / levels[0]) / math.log(levels[0] / levels[split])
        messages = real["traffic"]["messages"] * (1 + further / split) * steps / STEPS_IN_CLUSTER
        for ranks in (64, 216, 512, 1000):
            points = side**3 // ranks
            received = real["traffic"]["bytes"] * steps / 16 * (points / block**3) ** (2 / 3)
            counts = Counts(points, round(messages), round(received))
            table.rows += [row_of_model(f"{name}, {side}^3 x {steps}", network, ranks, counts, cost,
                                        side**3) for network in NETWORKS]
    yield table


def split_meshes(lab: Lab) -> Iterator[Table]:
    if not lab.has_mpi():
        raise Failure("split-meshes needs MPI; run scripts/perf with --preset mpi")
    yield from measured(lab)
    yield from modelled(lab)
