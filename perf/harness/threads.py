"""A full report on how this machine's cores serve: by threads, grain, method and back end."""

import dataclasses
from collections.abc import Iterator

from . import schedule
from .lab import Entrant, Lab, Run
from .plots import Panel, plot
from .problems import Problem, Size, patch, solver
from .tables import Row, Table, measures

METHODS = ("krylov", "march", "wrmg")


def variants(lab: Lab, grains: tuple[int, ...]) -> dict[str, tuple[Problem, str]]:
    """The solver's keys and the back end, by name."""
    backends = ["tbb", "kokkos"] if lab.kokkos_command else ["tbb"]
    found = {f"{method}, {backend}": (solver(method=method), backend)
             for backend in backends for method in METHODS}
    return found | {f"wrmg, {backend}, grain {grain}": (solver(method="wrmg", grain=grain), backend)
                    for backend in backends for grain in grains}


def gains(runs: dict[int, Run], count: int, is_weak: bool = False) -> Row:
    """Relative to the fewest threads."""
    ratio = runs[min(runs)].seconds / runs[count].seconds
    more = count / min(runs)
    return {"speed-up": ratio * more if is_weak else ratio,
            "efficiency": ratio if is_weak else ratio / more}


def scale(lab: Lab, table: Table, size: Size, grains: tuple[int, ...], is_weak: bool) -> Panel:
    def entrant(keys: Problem, backend: str) -> Entrant:
        return lambda threads: lab.solve(
            patch(size._replace(steps=size.steps * (threads if is_weak else 1))) | keys,
            threads, backend=backend)

    results = lab.race({name: entrant(*variant) for name, variant in variants(lab, grains).items()})
    rows = [{"case": str(size), "solver": name, "asked for": count, **measures(run),
             **gains(runs, count, is_weak)}
            for name, runs in results.items() for count, run in runs.items()]
    table.rows += rows
    return Panel(f"{'Weak' if is_weak else 'Strong'}: {size}", rows, "threads",
                 "efficiency" if is_weak else "speed-up", ("solver",), log_y=False)


def pinning(free: Lab, pinned: Lab, size: Size) -> Iterator[Row]:
    for name, (keys, backend) in variants(free, ()).items():
        runs = free.race({"pinned": pinned.fracheat(patch(size) | keys, backend),
                          "free": free.fracheat(patch(size) | keys, backend)})
        for count in free.threads:
            yield {"case": str(size), "solver": name, "threads": count,
                   **{f"seconds, {how}": own[count].seconds for how, own in runs.items()}}


def stages(lab: Lab, size: Size) -> Iterator[Row]:
    for method in METHODS:
        run, tasks = lab.trace(patch(size) | solver(method=method), max(lab.threads))
        busy = schedule.by_stage(tasks)
        idle = schedule.idle_by_stage(tasks, run.threads)
        for stage in busy | idle:
            yield {"case": f"{method}, {size}", "stage": stage,
                   "tasks": sum(task.stage == stage for task in tasks),
                   "busy ms": 1e3 * busy.get(stage, 0), "idle ms": 1e3 * idle.get(stage, 0)}


def threads(free: Lab) -> Iterator[Table]:
    lab = dataclasses.replace(free, pins=True)
    note = (f"Pinned, and relative to {lab.threads[0]} thread(s). Without a grain, it is the tuned "
            "one.")
    if not lab.kokkos_command:
        note += " Without --kokkos-command there are no rows for the kokkos back end."
    strong = Table("Strong scaling", note)
    weak = Table("Weak scaling", f"{note} The case is that of one thread; steps grow with threads.")
    wide, narrow = lab.size(2, 256, 256), lab.size(1, 32, 262144)
    panels = [scale(lab, strong, wide, (16, 128), is_weak=False),
              scale(lab, strong, narrow, (256, 16384), is_weak=False),
              scale(lab, weak, lab.size(2, 128, 256), (16, 128), is_weak=True),
              scale(lab, weak, lab.size(1, 32, 32768), (256, 16384), is_weak=True)]
    plot(lab.out / "threads.png", *panels, rows=2, height=4.2)
    yield from (strong, weak)
    yield Table("Pinning", "A pinned run on n threads is confined to n processors, on different "
                "cores as far as there are any. OpenMP also binds each thread to one of them.",
                list(pinning(free, lab, wide)))
    yield Table(f"Busy and idle time on {max(lab.threads)} thread(s)",
                "From a trace with the tbb back end, summed over the threads. The time of idle "
                "threads goes to the stages that ran meanwhile, and so held them up.",
                [row for size in (wide, narrow) for row in stages(lab, size)])
