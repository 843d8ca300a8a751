"""The six tables of Hu, Rodrigo and Gaspar, arXiv:1706.07632, beside what fracheat computes."""

import math
from collections.abc import Iterator

from .lab import Lab
from .problems import Problem, Size, relaxation, solver, square
from .tables import Row, Table

ORDERS = (0.2, 0.4, 0.6, 0.8)
RANKS = (5, 10, 15, 20, 25, 30)

# The printed values, by order.
ERRORS = {0.4: (1.9e-3, 7.0e-4, 2.4e-4, 8.5e-5, 2.9e-5),
          0.6: (3.3e-3, 1.4e-3, 5.5e-4, 2.1e-4, 8.3e-5),
          0.8: (5.0e-3, 2.4e-3, 1.1e-3, 5.0e-4, 2.2e-4)}
RATES = {0.4: (1.44, 1.50, 1.53, 1.55),
         0.6: (1.23, 1.35, 1.35, 1.36),
         0.8: (1.05, 1.12, 1.13, 1.14)}
PREDICTED_AND_MEASURED = {0.2: [(0.118, 0.118), (0.114, 0.116), (0.114, 0.114)],
                          0.4: [(0.123, 0.124), (0.122, 0.123), (0.115, 0.117)],
                          0.6: [(0.106, 0.107), (0.088, 0.089), (0.067, 0.068)],
                          0.8: [(0.066, 0.067), (0.043, 0.045), (0.026, 0.028)]}
CYCLES_AND_FACTORS = {
    3: {0.2: [(11, 0.11)] * 5,
        0.4: [(11, 0.11)] * 3 + [(10, 0.09), (9, 0.08)],
        0.6: [(10, 0.09), (9, 0.06), (8, 0.05), (7, 0.04), (7, 0.04)],
        0.8: [(8, 0.04)] + [(7, 0.04)] * 4},
    4: {0.2: [(11, 0.11)] * 6,
        0.4: [(11, 0.11)] * 4 + [(10, 0.11), (11, 0.11)],
        0.6: [(8, 0.05)] * 6,
        0.8: [(7, 0.04)] * 6},
    5: {0.2: [(9, 0.07)] * 4, **{order: [(9, 0.07)] + [(9, 0.08)] * 3 for order in ORDERS[1:]}},
    6: {0.2: [(9, 0.07)] * 6,
        0.4: [(9, factor) for factor in (0.07, 0.08, 0.07, 0.08, 0.08, 0.07)],
        0.6: [(9, 0.08)] * 6,
        0.8: [(9, 0.08)] * 6},
}


def model(size: Size, order: float) -> Problem:
    return (relaxation if size.dimension == 1 else square)(size) | {"equation.order": order}


def as_published(size: Size, order: float, rank: int = 20) -> Problem:
    """The paper's problem with the paper's solver: V(0,1) in 1D, and V(1,1) in 2D."""
    return model(size, order) | solver(cycle="V", pre=size.dimension - 1, post=1, stop="residual",
                                       tolerance=1e-10, guess="random", compression="taylor",
                                       rank=rank)


def errors(lab: Lab) -> Table:
    table = Table("Table 1: errors in 1D with 1024 cells", "The paper's values are in brackets.")
    for order, printed in ERRORS.items():
        more, same, rates = ({"order": str(order), "": label} for label in
                             ("error, M + 1 steps", "error, M steps", "rate, M + 1 steps"))
        found = []
        for n, steps in enumerate((32, 64) if lab.quick else (32, 64, 128, 256, 512)):
            with_more, with_same = (
                lab.solve(as_published(Size(1, 1024, count), order)).report["max_error"]
                for count in (steps + 1, steps))
            found.append(with_more)
            more[f"M = {steps}"] = f"{with_more:.2e} ({printed[n]:.1e})"
            same[f"M = {steps}"] = f"{with_same:.2e}"
            last_digit = 10.0 ** (math.floor(math.log10(printed[n])) - 1)
            table.expect(f"the error at order {order}, M = {steps}", with_more, printed[n],
                         last_digit)
            if n > 0:
                rate = math.log2(found[n - 1] / found[n])
                rates[f"M = {steps // 2}"] = f"{rate:.2f} ({RATES[order][n - 1]:.2f})"
                table.expect(f"the rate at order {order}, M = {steps // 2}", rate,
                             RATES[order][n - 1], 0.05)
        table.rows += [more, rates, same]
    return table


def factors(lab: Lab) -> Table:
    table = Table("Table 2: two-grid factors and W(1,0) cycles in 1D",
                  "The paper's values are in brackets.")
    for order, printed in PREDICTED_AND_MEASURED.items():
        rows = [{"order": str(order), "": label} for label in ("predicted", "measured")]
        for cells, pair in zip((64,) if lab.quick else (64, 128, 256), printed):
            analysis = lab.analyze(model(Size(1, cells, cells), order), "--measure")
            for row, key, expected in zip(rows, ("two_grid_factor", "measured_factor"), pair):
                row[f"{cells} x {cells}"] = f"{analysis[key]:.4f} ({expected:.3f})"
                table.expect(f"{key} at order {order}, size {cells}", analysis[key], expected, 3e-3)
        table.rows += rows
    return table


def cycles(lab: Lab, number: int, title: str, columns: dict[str, tuple[Size, int]]) -> Table:
    table = Table(f"Table {number}: {title}",
                  "Cycles and their mean factor. The paper's values are in brackets.")
    for order, printed in CYCLES_AND_FACTORS[number].items():
        row: Row = {"order": str(order)}
        for label, (count, factor) in zip(columns, printed[:1] if lab.quick else printed):
            size, rank = columns[label]
            report = lab.solve(as_published(size, order, rank)).report
            own_count, own_factor = report["iterations"], report["convergence_factor"]
            row[label] = f"{own_count}, {own_factor:.3f} ({count}, {factor:.2f})"
            table.expect(f"the cycle count at order {order}, {label}", own_count, count, 1)
            table.expect(f"the factor at order {order}, {label}", own_factor, factor, 0.02)
        table.rows.append(row)
    return table


def paper_tables(lab: Lab) -> Iterator[Table]:
    yield errors(lab)
    yield factors(lab)
    yield cycles(lab, 3, "V(0,1) cycles in 1D",
                 {f"{n} x {n}": (Size(1, n, n), 20) for n in (128, 256, 512, 1024, 2048)})
    yield cycles(lab, 4, "V(0,1) cycles on 512 x 512 against the rank",
                 {f"k = {rank}": (Size(1, 512, 512), rank) for rank in RANKS})
    yield cycles(lab, 5, "V(1,1) cycles in 2D",
                 {f"{n}^2 x {n}": (Size(2, n, n), 20) for n in (32, 64, 128, 256)})
    yield cycles(lab, 6, "V(1,1) cycles on 64^2 x 64 against the rank",
                 {f"k = {rank}": (Size(2, 64, 64), rank) for rank in RANKS})
