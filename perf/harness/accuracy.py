"""Meshes chosen for an accuracy against graded ones, and what choosing and checking cost."""

import itertools
import math
from collections.abc import Iterator

from .elements import linear_elements, problem_of
from .lab import Lab, Run
from .plots import Panel, plot
from .problems import Problem, Size, discrete_relaxation, patch, sine_eigenvalue, solver, square
from .tables import Row, Table, verdict

UNCHECKED = solver(check_steps=False)


def to_accuracy(problem: Problem, accuracy: float) -> Problem:
    kept = {key: value for key, value in problem.items() if key != "time.steps"}
    return kept | {"time.accuracy": accuracy}


def model(dimension: int, cells: int, order: float, scheme: str) -> Problem:
    """The paper's problem with the rate of the grid's own mode, so all of the error is in time."""
    size = Size(dimension, cells, 1)
    if dimension == 1:
        problem = discrete_relaxation(size)
    else:
        rate = dimension * sine_eigenvalue(cells)
        problem = square(size)
        problem["equation.source"] = problem["equation.source"].replace("2 * (", f"{rate!r} * (")
    return problem | {"equation.order": order, "time.scheme": scheme}


def relative_error(run: Run, dimension: int) -> float:
    """The largest u is 1 in the first problem, and 2 in the second."""
    return float(run.report["max_error"] / dimension)


def fewest_graded_steps(lab: Lab, problem: Problem, dimension: int, accuracy: float) -> int:
    """To about 3%, over gradings around the optimal one."""
    order = problem["equation.order"]
    rate = {"l1": 2, "l2": 3}[problem["time.scheme"]] - order
    fewest = math.inf
    for share in (1,) if lab.quick else (1, 0.8, 0.6, 0.45, 1.25):
        graded = problem | {"time.grading": max(1, share * rate / order)} | UNCHECKED
        steps = 2
        while steps < fewest:
            error = relative_error(lab.solve(graded | {"time.steps": steps}, 1), dimension)
            if error <= accuracy:
                fewest = steps
            steps = math.ceil(steps * max(1.03, min(4, 0.95 * (error / accuracy) ** (1 / rate))))
    return int(fewest)


def steps_against_graded(lab: Lab) -> Table:
    table = Table("Chosen steps over those of the best graded mesh, on the paper's problems",
                  "Every time is kept. The target is at most 3. "
                  "In brackets is the error over the accuracy.")
    orders = (0.4,) if lab.quick else (0.2, 0.4, 0.6, 0.8)
    for dimension, scheme, order in itertools.product((1, 2), ("l1", "l2"), orders):
        problem = model(dimension, 64 if dimension == 1 else 8, order, scheme)
        row: Row = {"problem": f"{dimension}D", "scheme": scheme, "order": str(order)}
        for digits in range(2, 3 if lab.quick else 5 if scheme == "l1" else 8):
            accuracy = 10.0**-digits
            run = lab.solve(to_accuracy(problem, accuracy), 1)
            share = relative_error(run, dimension) / accuracy
            table.expect(f"the error over the accuracy, {row}", share, 0, 1)
            fewest = fewest_graded_steps(lab, problem, dimension, accuracy)
            row[f"{accuracy:g}"] = f"{run.report['time']['steps'] / fewest:.2f} ({share:.2f})"
        table.rows.append(row)
    return table


def error_against_time(lab: Lab) -> Table:
    """For the paper's first problem, and for a pulse that its graded mesh does not expect."""
    cells = lab.size(1, 1024, 1).cells
    smooth = model(1, cells, 0.4, "l2")
    rate = sine_eigenvalue(cells)
    fall = "ml(delta, -{0!r} * max(t - {1}, 0)^delta)"
    pulse = smooth | {
        "equation.initial": 0, "equation.source": f"{rate!r} * (t > 0.3 && t <= 0.35) * sin(x)",
        "equation.exact": f"({fall.format(rate, 0.35)} - {fall.format(rate, 0.3)}) * sin(x)"}
    rows = []
    for name, problem in (("relaxation", smooth), ("pulse", pulse)):
        kept = problem | {"output.times": [0.01, 0.4, 1]}
        cases = {("chosen", n): to_accuracy(kept, 10.0**-n)
                 for n in range(2, 4 if lab.quick else 8)}
        cases |= {("graded", n): kept | {"time.steps": 4**n} | UNCHECKED
                  for n in range(2, 4 if lab.quick else 9)}
        rows += [{"problem": name, "mesh": mesh, "steps": run.report["time"]["steps"],
                  "seconds": run.seconds, "error": run.error}
                 for (mesh, _), run in lab.compare(cases).items()]
    plot(lab.out / "accuracy.png", *(
        Panel(name, [row for row in rows if row["problem"] == name], "seconds", "error",
              ("mesh",), x_base=10)
        for name in ("relaxation", "pulse")))
    return Table(f"Error against time for L2 on {cells} cells",
                 "A chosen mesh's time includes its search.", rows)


def over_its_solve(run: Run) -> float:
    return float(run.seconds / (run.seconds - run.report["time"]["seconds"]))


def costs(lab: Lab) -> Table:
    table = Table("The whole time over that of the last solve")
    few = {"output.times": [0.01, 0.1, 1]}
    pulse = {"equation.initial": 0, "boundary.x_min.dirichlet": "t > 0.3 && t < 0.35"}
    for size in (lab.size(2, 64, 1), lab.size(2, 256, 1)):
        cases = {"square": square(size), "patch": patch(size), "patch, 3 times": patch(size) | few,
                 "patch, 3 times, march": patch(size) | few | solver(method="march"),
                 "pulse, 3 times": patch(size) | few | pulse,
                 "u (1 - u), 3 times": patch(size) | few | {"equation.source": "u * (1 - u)"}}
        runs = lab.compare({(name, accuracy): to_accuracy(problem, accuracy)
                            for name, problem in cases.items()
                            for accuracy in ((1e-2,) if lab.quick else (1e-2, 1e-4, 1e-6))
                            if accuracy > 1e-6 or size.cells < 100 or "pulse" in name})
        table.rows += [verdict(f"search for {accuracy:g}", f"{name}, {size.cells}^2",
                               over_its_solve(run), most=3)
                       | {"steps": run.report["time"]["steps"], "seconds": run.seconds}
                       for (name, accuracy), run in runs.items()]
    sizes = [lab.size(*size) for size in ((1, 2048, 2048), (1, 1024, 65536), (1, 32, 262144),
                                          (2, 256, 256), (2, 97, 1000), (3, 64, 64))]
    checked = {f"patch, {size}": patch(size) for size in sizes}
    checked |= {f"square, {sizes[3]}": square(sizes[3]),
                f"u (1 - u), {sizes[3]}": patch(sizes[3]) | {"equation.source": "u * (1 - u)"}}
    mesh = linear_elements(3, lab.size(3, 40, 1).cells).save(lab.scratch)
    checked["tetrahedra, solved again"] = problem_of(mesh, 64)
    table.rows += [verdict("check", case, over_its_solve(run), most=1.1) | {"seconds": run.seconds}
                   for case, run in lab.compare(checked).items()]
    return table


def accuracy(lab: Lab) -> Iterator[Table]:
    yield error_against_time(lab)
    yield steps_against_graded(lab)
    yield costs(lab)
