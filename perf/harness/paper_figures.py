"""The figures of the paper's section 5, and the blocks of the H-matrix."""

import json
import math
from collections.abc import Iterator

import numpy as np
from matplotlib.patches import Rectangle

from .lab import Lab
from .paper_tables import ORDERS, as_published, model
from .plots import Panel, new_figure, plot, save
from .problems import ORDER, Size
from .tables import Row, Table, measures


def draw_solution(lab: Lab) -> None:
    order, size = 0.6, Size(1, 32, 32)
    result = lab.scratch / "solution.npy"
    lab.solve(model(size, order), 1, "-o", result)
    x = np.linspace(0, math.pi, size.cells + 1)
    t = np.linspace(0, 1, size.steps + 1) ** ((2 - order) / order)
    figure = new_figure(2, height=3.6)
    surface = figure.add_subplot(1, 2, 1, projection="3d")
    surface.plot_surface(*np.meshgrid(x, t), np.load(result), cmap="viridis")
    surface.set(title=f"The solution for order {order}", xlabel="x", ylabel="t", zlabel="u")
    surface.view_init(25, 35)
    mesh = figure.add_subplot(1, 2, 2)
    mesh.vlines(x, 0, 1, linewidth=0.5)
    mesh.hlines(t, 0, math.pi, linewidth=0.5)
    mesh.set(title="Its graded mesh", xlabel="x", ylabel="t", xlim=(0, math.pi), ylim=(0, 1))
    save(figure, lab.out / "paper-solution.png")


def grading(lab: Lab) -> Table:
    table = Table(f"Uniform against graded meshes, for order {ORDER} and 2048 cells")
    for mesh, expected in (("uniform", ORDER), ("optimal", 2 - ORDER)):
        before = rate = math.nan
        for steps in (32 << n for n in range(6)):
            problem = model(Size(1, 2048, steps), ORDER) | {"time.grading": mesh}
            error = lab.solve(problem).report["max_error"]
            rate, before = math.log2(before / error), error
            table.rows.append({"grading": mesh, "steps": steps, "error": error,
                               "rate": None if math.isnan(rate) else rate})
        table.expect(f"the last rate with {mesh} grading", rate, expected, 0.1)
    plot(lab.out / "paper-grading.png",
         Panel(f"Order {ORDER}, 2048 cells", table.rows, "steps", "error", ("grading",)))
    return table


def predictions(lab: Lab) -> Table:
    table = Table("The largest two-grid factor of each curve")
    powers = [2 ** n for n in range(2, 21, 9 if lab.quick else 1)]
    curves = (("1D, 128 cells", "steps", 0.2, [Size(1, 128, n) for n in powers if n <= 2 ** 14]),
              ("1D, 256 steps", "cells", 0.2, [Size(1, n, 256) for n in powers]),
              # Red-black relaxation for the Laplacian alone has 1/4.
              ("2D, 128 steps", "cells", 0.251, [Size(2, n, 128) for n in powers]))
    panels = []
    for title, varied, bound, sizes in curves:
        rows = [{"order": order, **size._asdict(),
                 "two-grid factor": lab.analyze(model(size, order))["two_grid_factor"]}
                for order in ORDERS for size in sizes]
        panels.append(Panel(title, rows, varied, "two-grid factor", ("order",), log_y=False))
        largest = {f"order {order}": max(row["two-grid factor"] for row in rows
                                         if row["order"] == order) for order in ORDERS}
        table.rows.append({"fixed": title, **largest})
        table.expect(f"the largest factor for {title}", max(largest.values()), 0, bound)
    plot(lab.out / "paper-factors.png", *panels)
    return table


def draw_blocks(lab: Lab) -> None:
    steps = 256
    matrix = json.loads(lab.execute([lab.tools / "blocks", str(ORDER), str(steps)])[0])
    figure = new_figure(2, height=4.4)
    titles = {"taylor": "Taylor blocks, k = 20", "nested": "Nested bases, to 1e-9"}
    for n, (compression, title) in enumerate(titles.items()):
        axes = figure.add_subplot(1, 2, n + 1)
        for block in matrix[compression]:
            (top, bottom), (left, right), rank = block["rows"], block["columns"], block["rank"]
            axes.add_patch(Rectangle((left, top), right - left, bottom - top, edgecolor="white",
                                     facecolor="#e8a0a8" if rank is None else "#a9c8e8"))
            if rank is not None:
                axes.text((left + right) / 2, (top + bottom) / 2, str(rank), fontsize=8,
                          ha="center", va="center")
        axes.set(title=title, xlim=(1, steps + 1), ylim=(steps + 1, 1), aspect="equal",
                 xlabel="column", ylabel="row")
    save(figure, lab.out / "paper-blocks.png")


def paper_figures(lab: Lab) -> Iterator[Table]:
    draw_solution(lab)
    yield grading(lab)
    yield predictions(lab)
    draw_blocks(lab)


def paper_measured(lab: Lab) -> Iterator[Table]:
    table = Table(f"Prediction against W(1,0) cycles in 2D, for order {ORDER} and 128 steps")
    points: list[Row] = []
    for cells in (8, 16) if lab.quick else (8, 16, 32, 64, 128):
        analysis = lab.analyze(model(Size(2, cells, 128), ORDER), "--measure")
        pair = {"predicted": analysis["two_grid_factor"], "measured": analysis["measured_factor"]}
        table.rows.append({"cells": cells, **pair})
        points += [{"cells": cells, "": name, "factor": value} for name, value in pair.items()]
        # On coarser grids the factor takes hundreds of cycles to fall to the spectral radius.
        if cells >= 32:
            table.expect(f"the factor on {cells} cells", pair["measured"], pair["predicted"], 0.01)
    plot(lab.out / "paper-measured.png",
         Panel(f"2D, order {ORDER}, 128 steps", points, "cells", "factor", ("",), log_y=False))
    yield table


def paper_times(lab: Lab) -> Iterator[Table]:
    table = Table("The time of the paper's cycle against size")
    panels = []
    for dimension, counts in ((1, (128, 256, 512, 1024, 2048)), (2, (16, 32, 64, 128))):
        sizes = [lab.size(dimension, count, count) for count in counts]
        runs = lab.compare({(order, size): as_published(size, order)
                            for order in ORDERS for size in sizes})
        rows = [{"order": str(order), "size": str(size), "unknowns": run.report["unknowns"],
                 **measures(run)} for (order, size), run in runs.items()]
        table.rows += rows
        panels.append(Panel(f"{dimension}D, as many steps as cells", rows, "unknowns", "seconds",
                            ("order",), x_base=10))
    plot(lab.out / "paper-times.png", *panels)
    yield table
