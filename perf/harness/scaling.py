"""Time against the size of the problem, and against the rank of the H-matrix."""

from collections.abc import Iterator

from .lab import Lab
from .plots import Panel, plot
from .problems import Size, patch, relaxation, solver
from .tables import Row, Table, measures


def sweep(lab: Lab, title: str, sizes: list[Size]) -> Table:
    runs = lab.compare({(method, size): patch(size) | solver(method=method)
                        for method in ("march", "wrmg") for size in sizes})
    return Table(title, rows=[
        {"method": method, "cells": size.cells, "steps": size.steps,
         "cycles": run.report["iterations"], "rank": run.report["hmatrix"]["max_rank"],
         **measures(run), "ns per unknown": 1e9 * run.seconds / run.report["unknowns"]}
        for (method, size), run in runs.items()])


def sizes(lab: Lab) -> Iterator[Table]:
    sweeps = [("steps", "1D, against steps", [(1, 512, 4 ** n) for n in range(3, 9)]),
              ("cells", "1D, against cells", [(1, 4 ** n, 512) for n in range(3, 9)]),
              ("cells", "2D, against cells", [(2, 2 ** n, 128) for n in range(4, 10)])]
    stride = 5 if lab.quick else 1
    tables = [(varied, sweep(lab, title, [lab.size(*case) for case in cases[::stride]]))
              for varied, title, cases in sweeps]
    plot(lab.out / "sizes.png",
         *(Panel(table.title, table.rows, varied, figure, ("method",))
           for figure in ("seconds", "peak MB") for varied, table in tables), rows=2)
    yield from (table for _, table in tables)


def compression(lab: Lab) -> Iterator[Table]:
    """A march in 1D does the same work for any data, and a sine has an exact solution."""
    size = lab.size(1, 1024, 2048)
    choices = {("taylor", f"k = {rank}"): solver(compression="taylor", rank=rank)
               for rank in (2, 5, 10, 20, 30)}
    choices |= {("nested", f"tolerance {bound:g}"): solver(tolerance=bound)
                for bound in (1e-3, 1e-5, 1e-7, 1e-9, 1e-11)}
    runs = lab.compare({key: relaxation(size) | solver(method="march") | keys
                        for key, keys in choices.items()})
    rows: list[Row] = [
        {"compression": kind, "setting": setting, "rank": run.report["hmatrix"]["max_rank"],
         "H-matrix MB": run.report["hmatrix"]["bytes"] / 1e6, **measures(run)}
        for (kind, setting), run in runs.items()]
    plot(lab.out / "compression.png",
         *(Panel(f"march, {size}", rows, "rank", figure, ("compression",))
           for figure in ("seconds", "H-matrix MB", "error")))
    yield Table(f"Against the rank: march on {size}",
                "A Taylor rank is that of one block. A nested rank covers a leaf's whole past.",
                rows)
