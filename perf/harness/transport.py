"""How multigrid converges on flows, and what tempering costs."""

from collections.abc import Iterator
from itertools import product

from .lab import Lab
from .problems import ORDER, Problem, patch, solver
from .tables import Table

VELOCITIES: dict[str, Problem] = {
    "uniform": {"equation.velocity": [1, 0.6]},
    "uniform, sealed": {"equation.velocity": [1, 0.6], "boundary.all.flux": 0},
    "uniform, periodic": {"equation.velocity": [1, 0.6], "boundary.all": "periodic"},
    "rotating": {"equation.velocity": ["1 - 2 * y / pi", "2 * x / pi - 1"]}}


def flows(lab: Lab) -> Iterator[Table]:
    size = lab.size(2, 128, 128)
    table = Table(f"Iterations for flows on {size}",
                  "The most over order 0.5 up to t = 30, and order 1 up to t = 10 and 3000. "
                  "The target is 30.")
    for (name, flow), peclet in product(VELOCITIES.items(), (1, 100)):
        problem = patch(size) | flow | {"equation.diffusivity": f"pi / {size.cells * peclet}"}
        table.rows.append({"flow": name, "cell Peclet number": peclet} | {
            method: max(lab.solve(problem | solver(method=method, check_steps=False)
                                  | {"equation.order": order, "time.end": end}).report["iterations"]
                        for order, end in ((0.5, 30), (1, 10), (1, 3000)))
            for method in ("wrmg", "march")})
    yield table


def tempering(lab: Lab) -> Iterator[Table]:
    table = Table("Tempered derivatives against plain ones", "The target is at most 1.3.")
    two = {"equation.order": [ORDER, ORDER / 2]}
    for size in (lab.size(1, 2048, 2048), lab.size(2, 128, 256)):
        for method in ("march", "wrmg", "krylov"):
            one = patch(size) | solver(method=method)
            runs = lab.compare({"one": one, "tempered": one | {"equation.tempering": 3},
                                "two": one | two,
                                "two rates": one | two | {"equation.tempering": [3, 20]}})
            table.rows.append({
                "case": str(size), "method": method, "plain seconds": runs["one"].seconds,
                "one order": runs["tempered"].seconds / runs["one"].seconds,
                "two orders, two rates": runs["two rates"].seconds / runs["two"].seconds})
    yield table
