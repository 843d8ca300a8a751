"""What coefficients, boundaries, the L2 scheme and sums of derivatives cost."""

import math
from collections.abc import Iterator

from .lab import Lab
from .plots import Panel, plot
from .problems import ORDER, Problem, Size, discrete_relaxation, patch, solver
from .tables import Table, measures

SMOOTH = {"equation.diffusivity": "1 + sin(x) * sin(y) / 2"}
JUMPS = {"equation.diffusivity": "(x < pi / 2) == (y < pi / 2) ? 1 : 1000"}


def coefficients(size: Size) -> dict[str, Problem]:
    stretched = [math.pi * (i / size.cells) ** 2 for i in range(size.cells + 1)]
    plain = patch(size)
    without_x = {key: value for key, value in plain.items() if key != "space.x"}
    return {
        "constant": plain, "smooth": plain | SMOOTH, "jumps of 1000": plain | JUMPS,
        "periodic": plain | {"boundary.all": "periodic"},
        "stretched": without_x | {"space.x.nodes": stretched}}


def methods(lab: Lab) -> Iterator[Table]:
    size = lab.size(2, 128, 256)
    cases = coefficients(size)
    runs = lab.compare({(name, method): problem | solver(method=method)
                        for name, problem in cases.items() for method in ("march", "wrmg")})

    def cycle_seconds(name: str) -> float:
        report = runs[name, "wrmg"].report
        return float(report["seconds"]["solve"] / report["iterations"])

    table = Table(f"wrmg against march on {size}",
                  "The last column is wrmg's solve over its cycles, relative to the first row.")
    for name, problem in cases.items():
        march, wrmg = runs[name, "march"], runs[name, "wrmg"]
        table.rows.append({
            "problem": name, "threads": wrmg.threads, "march seconds": march.seconds,
            "wrmg seconds": wrmg.seconds, "march over wrmg": march.seconds / wrmg.seconds,
            "their difference": lab.difference(problem), "cycles": wrmg.report["iterations"],
            "cost of a cycle": cycle_seconds(name) / cycle_seconds("constant")})
    yield table


def exact_in_space(size: Size, scheme: str) -> Problem:
    return discrete_relaxation(size) | {"time.scheme": scheme, "solver.method": "march"}


def steps_to_reach(lab: Lab, goal: float, cells: int, scheme: str) -> int:
    """The fewest steps, to about a percent."""
    rate = {"l1": 2, "l2": 3}[scheme] - ORDER
    steps = 8
    while True:
        error = lab.solve(exact_in_space(Size(1, cells, steps), scheme)).report["max_error"]
        if error <= goal:
            return steps
        steps = math.ceil(steps * max(1.01, min(2, (error / goal) ** (1 / rate))))


def schemes(lab: Lab) -> Iterator[Table]:
    cells, goal = (32, 1e-4) if lab.quick else (4096, 1e-6)
    curves = lab.compare({(scheme, steps): exact_in_space(Size(1, cells, steps), scheme)
                          for scheme, most in (("l1", 8192), ("l2", 2048))
                          for steps in (32, 128, 512, 2048, 8192) if steps <= most})
    rows = [{"scheme": scheme, "steps": steps, **measures(run)}
            for (scheme, steps), run in curves.items()]
    plot(lab.out / "schemes.png",
         Panel(f"Error in time, order {ORDER}", rows, "seconds", "error", ("scheme",), x_base=10))
    yield Table(f"The error in time for L1 and L2, on {cells} cells", rows=rows)

    needed = {scheme: steps_to_reach(lab, goal, cells, scheme) for scheme in ("l1", "l2")}
    runs = lab.compare({scheme: exact_in_space(Size(1, cells, steps), scheme)
                        for scheme, steps in needed.items()})
    yield Table(f"Reaching an error of {goal:g} in time", "The target for L2 is 5 times sooner.", [
        {"scheme": scheme, "steps": needed[scheme], **measures(run),
         "times sooner": runs["l1"].seconds / run.seconds} for scheme, run in runs.items()])


def terms(lab: Lab) -> Iterator[Table]:
    ten = {"equation.order": [ORDER * n / 10 for n in range(1, 11)], "equation.weight": 0.1}
    table = Table("Ten derivatives against one",
                  f"Orders up to {ORDER}, so that the mesh is the same. The target is at most 1.5.")
    for size in (lab.size(1, 2048, 2048), lab.size(2, 128, 256)):
        for method in ("march", "wrmg"):
            problem = patch(size) | solver(method=method)
            runs = lab.compare({1: problem, 10: problem | ten})
            table.rows.append({
                "case": str(size), "method": method, "threads": runs[1].threads,
                "seconds for one": runs[1].seconds, "seconds for ten": runs[10].seconds,
                "set-up for ten": runs[10].report["seconds"]["setup"],
                "ratio": runs[10].seconds / runs[1].seconds,
                "methods' difference for ten": lab.difference(problem | ten)})
    yield table
