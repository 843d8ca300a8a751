"""Algebraic multigrid: on a host's matrices and on rough coefficients, against hypre."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .elements import finite_volumes, linear_elements, log_normal, problem_of
from .lab import Entrant, Lab, Run, fastest
from .problems import ORDER, Problem, solver
from .tables import Row, Table, verdict


def hypre(lab: Lab, program: Path, cycle: str, files: list[Path], steps: int) -> Entrant:
    def run(_threads: int) -> Run:
        text, peak, wall = lab.execute([program, cycle, *files, str(steps), str(ORDER)])
        seconds, total = map(float, text.split())
        return Run(seconds, None, 1, peak, wall, {"sum": total})
    return run


def against_hypre(lab: Lab, case: str, problem: Problem, cycle: str, files: list[Path]) -> Row:
    programs = {"baseline": lab.tools / "hypre_stepper", "rival": lab.sparse_rival}
    results = lab.race({"fracheat": lab.fracheat(problem)})
    results |= lab.race({name: hypre(lab, path, cycle, files, problem["time.steps"])
                         for name, path in programs.items() if path and path.exists()}, [1])
    own = results.pop("fracheat")
    best = fastest(own)
    row: Row = {"case": case,
                **{f"seconds on {count}": run.seconds for count, run in own.items()},
                "set-up": best.report["seconds"]["setup"], "iterations": best.report["iterations"],
                "peak MB": best.peak_bytes / 1e6}
    if not results:
        return row
    rival = min((runs[1] for runs in results.values()), key=lambda run: run.seconds)
    lab.solve(problem | {"output.times": [1]}, 0, "-o", lab.scratch / "u.npy")
    ratio = rival.seconds / best.seconds
    return row | {f"{name}'s seconds": runs[1].seconds for name, runs in results.items()} | {
        "difference": abs(np.load(lab.scratch / "u.npy").sum() / rival.report["sum"] - 1),
        "times as fast": ratio}


def marches(lab: Lab) -> Iterator[Row]:
    march = solver(method="march")
    for name, size in ("triangles", lab.size(2, 317, 64)), ("tetrahedra", lab.size(3, 40, 64)):
        files = linear_elements(size.dimension, size.cells).save(lab.scratch)
        case = f"{size.cells ** size.dimension} unknowns on {name} x {size.steps}"
        yield against_hypre(lab, case, problem_of(files, size.steps) | march, "amg", files)

    size = lab.size(2, 256, 256)
    field = log_normal(size.cells, variance=4)
    np.save(lab.scratch / "field.npy", field)
    box = {"equation.order": ORDER, "equation.diffusivity.file": str(lab.scratch / "field.npy"),
           "equation.initial": "(x > 0.25) * (x < 0.6) * (y > 0.25) * (y < 0.6)",
           "space.x": [0, 1], "space.y": [0, 1], "space.cells": size.cells,
           "time.end": 1, "time.steps": size.steps}
    yield against_hypre(lab, f"{size}, log-normal", box | march, "pfmg",
                        finite_volumes(field).save(lab.scratch))


def waveform_cycles(lab: Lab) -> Iterator[Row]:
    for dimension, sides in (2, (40, 80, 160, 317)), (3, (10, 20, 40)):
        for size in (lab.size(dimension, side, 64) for side in sides):
            system = linear_elements(dimension, size.cells)
            row: Row = {"dimension": dimension, "unknowns": len(system.initial)}
            for name, own in ("consistent", system), ("lumped", system.lumped()):
                problem = problem_of(own.save(lab.scratch), size.steps)
                run = lab.solve(problem | solver(method="wrmg"))
                row |= {f"{name}: cycles": run.report["iterations"],
                        f"{name}: seconds": run.seconds}
            yield row


def meshes(lab: Lab) -> Iterator[Table]:
    yield Table("The march against hypre on one core",
                "Order 0.4, from a patch. Seconds are set-up plus solve; iterations are the most "
                "in one step. The difference is between the sums of the last u. Without hypre "
                "(libhypre-dev) there is no baseline. The target is 3 times as fast.",
                list(marches(lab)))
    yield Table("wrmg on linear elements", rows=list(waveform_cycles(lab)))


def large_mesh(lab: Lab) -> Iterator[Table]:
    size = lab.size(3, 100, 32)
    run = lab.solve(problem_of(linear_elements(3, size.cells).save(lab.scratch), size.steps))
    case = f"{size.cells ** 3} unknowns on tetrahedra x {size.steps}"
    yield Table("A large mesh", rows=[
        verdict("peak MB", case, run.peak_bytes / 1e6, most=4000)
        | {"seconds": run.seconds, "iterations": run.report["iterations"]}])
