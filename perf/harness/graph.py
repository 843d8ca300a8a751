"""How much parallelism the task graphs hold, from traces on one thread."""

from collections.abc import Iterator

from . import schedule
from .lab import Lab
from .plots import Panel, plot
from .problems import Problem, relaxation, solver
from .tables import Row, Table

CORES = [2 ** n for n in range(8)]


def best_trace(lab: Lab, problem: Problem) -> tuple[float, list[schedule.Task]]:
    path = lab.scratch / "trace.json"
    return min((lab.solve(problem, 1, "--trace", path).seconds, schedule.read_trace(path))
               for _ in range(lab.repeats))


def graph(lab: Lab) -> Iterator[Table]:
    totals = Table("Work and critical path",
                   "Seconds, from a trace on one thread. Untraced is the rest of that run: set-up, "
                   "sampling the data, the scheduler and the tracing itself.")
    simulated = Table("Simulated speed-up",
                      "A list schedule of the traced times, with no cost for memory traffic or for "
                      "starting a task. The first figure is for the tasks alone. The second adds "
                      "all untraced time as serial, though part of it runs in parallel.")
    check = Table("The simulation against the cores at hand",
                  "Seconds, with the untraced time shared among the threads, and as serial.")
    points: list[Row] = []
    for method, case in (("wrmg", (2, 256, 256)), ("wrmg", (1, 2048, 2048)),
                         ("wrmg", (1, 32, 262144)), ("march", (2, 256, 256)),
                         ("march", (1, 2048, 2048))):
        size = lab.size(*case)
        name = f"{method}, {size}"
        problem = relaxation(size) | solver(method=method)
        seconds, traced = best_trace(lab, problem)
        measured = lab.race({name: lab.fracheat(problem)})[name]

        tasks = schedule.with_deep_rings(traced)
        work, path = schedule.work(tasks), schedule.critical_path(tasks)
        rest = seconds - work
        spans = {cores: schedule.simulate(tasks, cores) for cores in {*CORES, *lab.threads}}
        totals.rows.append({"case": name, "tasks": len(tasks), "work": work, "critical path": path,
                            "work over path": work / path, "untraced": rest})
        speedups = {cores: (work / spans[cores], seconds / (spans[cores] + rest))
                    for cores in CORES}
        simulated.rows.append({"case": name} | {
            f"{cores} cores": "{:.1f}, {:.1f}".format(*speedups[cores]) for cores in CORES[1:]})
        points += [{"case": name, "cores": cores, "tasks alone": alone, "whole run": whole}
                   for cores, (alone, whole) in speedups.items()]
        check.rows += [{"case": name, "threads": count, "measured": run.seconds,
                        "simulated, shared": spans[count] + rest / count,
                        "simulated, serial": spans[count] + rest, "solution's error": run.error}
                       for count, run in measured.items()]
    plot(lab.out / "graph.png", *(Panel("Simulated speed-up", points, "cores", figure, ("case",))
                                  for figure in ("tasks alone", "whole run")))
    yield from (totals, simulated, check)
