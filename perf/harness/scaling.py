"""Time against threads, and against the size of the problem."""

from collections.abc import Iterator

from .lab import Entrant, Lab
from .plots import Panel, plot
from .problems import Problem, Size, relaxation, solver
from .tables import Row, Table, measures


def variants(lab: Lab, grains: tuple[int, ...]) -> dict[str, tuple[Problem, str]]:
    """The solver's keys and the back end, by name."""
    backends = ["tbb", "kokkos"] if lab.kokkos_command else ["tbb"]
    found = {f"{method}, {backend}": (solver(method=method), backend)
             for backend in backends for method in ("march", "wrmg")}
    return found | {f"wrmg, {backend}, grain {grain}": (solver(method="wrmg", grain=grain), backend)
                    for backend in backends for grain in grains}


def scale(lab: Lab, table: Table, size: Size, grains: tuple[int, ...], is_weak: bool) -> Panel:
    def entrant(keys: Problem, backend: str) -> Entrant:
        return lambda threads: lab.solve(
            relaxation(size._replace(steps=size.steps * (threads if is_weak else 1))) | keys,
            threads, backend=backend)

    figure = "efficiency" if is_weak else "speed-up"
    results = lab.race({name: entrant(*variant) for name, variant in variants(lab, grains).items()})
    rows = [{"case": str(size), "solver": name, "asked for": count, **measures(run),
             figure: runs[lab.threads[0]].seconds / run.seconds}
            for name, runs in results.items() for count, run in runs.items()]
    table.rows += rows
    return Panel(f"{'Weak' if is_weak else 'Strong'}: {size}", rows, "threads", figure, ("solver",),
                 log_y=False)


def threads(lab: Lab) -> Iterator[Table]:
    note = f"Relative to {lab.threads[0]} thread(s). Without a grain, it is the tuned one."
    strong = Table("Strong scaling", note)
    weak = Table("Weak scaling", f"{note} The case is that of one thread; steps grow with threads.")
    panels = [scale(lab, strong, lab.size(2, 128, 512), (16, 256), is_weak=False),
              scale(lab, strong, lab.size(1, 32, 65536), (256, 16384), is_weak=False),
              scale(lab, weak, lab.size(2, 128, 256), (16, 256), is_weak=True),
              scale(lab, weak, lab.size(1, 32, 32768), (256, 16384), is_weak=True)]
    plot(lab.out / "threads.png", *panels, rows=2, height=4.2)
    yield from (strong, weak)


def sweep(lab: Lab, title: str, sizes: list[Size]) -> Table:
    runs = lab.compare({(method, size): relaxation(size) | solver(method=method)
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
           for figure in ("seconds", "peak MB", "error") for varied, table in tables), rows=3)
    yield from (table for _, table in tables)


def compression(lab: Lab) -> Iterator[Table]:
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
