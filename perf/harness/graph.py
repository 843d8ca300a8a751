"""How the task graphs would run on many cores, simulated from traces on one thread."""

from collections.abc import Iterator
from typing import NamedTuple

from . import schedule
from .lab import Lab, Run
from .plots import Panel, plot
from .problems import Problem, Size, patch, solver
from .tables import Row, Table, verdict
from .traffic import bytes_moved

CORES = (8, 32, 64, 128)
TARGET_CORES = 64
#: The method, the case, and its target for the speed-up on so many cores.
CASES = (("wrmg", (2, 256, 256), 32), ("wrmg", (3, 96, 64), 32), ("wrmg", (1, 2048, 2048), 16),
         ("wrmg", (1, 32, 262144), 12), ("march", (2, 1024, 64), 16),
         ("krylov", (2, 256, 2048), 12))
SECONDS_PER_TASK = 1e-6


class Simulation(NamedTuple):
    run: Run
    #: With the cost of starting each.
    tasks: list[schedule.Task]
    seconds: float
    #: The time between tasks in the traced run: the scheduler's, and that of the tracing itself.
    gaps: float


def simulate(lab: Lab, problem: Problem, cores: int) -> Simulation:
    run, traced = lab.trace(problem, 1, "--plan-for", str(cores))
    tasks = schedule.with_overhead(traced, SECONDS_PER_TASK)
    return Simulation(run, tasks, schedule.simulate(tasks, cores),
                      run.seconds - schedule.work(traced))


def study(lab: Lab, problem: Problem) -> tuple[dict[int, Run], dict[int, Simulation]]:
    """The best real run and the best simulation for each number of cores. They take turns."""
    runs: dict[int, list[Run]] = {count: [] for count in {1, *lab.threads}}
    simulations: dict[int, list[Simulation]] = {cores: [] for cores in {*CORES, *lab.threads}}
    for _ in range(lab.repeats):
        for count, own in runs.items():
            own.append(lab.solve(problem, count))
        for cores, earlier in simulations.items():
            if not earlier or cores in (TARGET_CORES, *lab.threads):
                earlier.append(simulate(lab, problem, cores))
    return ({count: min(own, key=lambda run: run.seconds) for count, own in runs.items()},
            {cores: min(own, key=lambda one: one.seconds) for cores, own in simulations.items()})


def speed_ups(lab: Lab, size: Size, alone: float, simulation: Simulation) -> Row:
    at_bandwidth = bytes_moved(size, simulation.run, simulation.tasks) / (1e9 * lab.bandwidth)
    return {"tasks": len(simulation.tasks), "speed-up": alone / simulation.seconds,
            "capped by memory": alone / max(simulation.seconds, at_bandwidth),
            "with all gaps serial": alone / (simulation.seconds + simulation.gaps)}


def path_by_stage(simulation: Simulation) -> Row:
    path = schedule.critical_path(simulation.tasks)
    stages = list(schedule.by_stage(path).items())[:8]
    return {"work": 1e3 * schedule.work(simulation.tasks), "simulated": 1e3 * simulation.seconds,
            "critical path": 1e3 * schedule.work(path),
            "its longest stages": ", ".join(f"{name} {1e3 * time:.1f}" for name, time in stages)}


def graph(lab: Lab) -> Iterator[Table]:
    simulated = Table(
        "SIMULATED speed-up over a real run on one thread",
        "A list schedule of the graph that --plan-for builds, with every edge, the traced times "
        "and 1 us more for each task. Set-up is included, and all time outside graphs and parallel "
        f"loops is serial. The second figure is capped by {lab.bandwidth:g} GB/s, if no cache "
        "keeps a field from one stage to the next. The third also counts as serial the time that "
        "the scheduler and the tracing took between tasks.")
    paths = Table(f"The critical path for {TARGET_CORES} cores", "Milliseconds.")
    check = Table("The simulation against the cores at hand", "Seconds, set-up included.")
    targets = Table("Targets")
    for method, case, least in CASES:
        size = lab.size(*case)
        name = f"{method}, {size}"
        runs, simulations = study(lab, patch(size) | solver(method=method))
        alone = runs[1].seconds
        simulated.rows += [
            {"case": name, "cores": cores, **speed_ups(lab, size, alone, simulations[cores])}
            for cores in CORES]
        paths.rows.append({"case": name, **path_by_stage(simulations[TARGET_CORES])})
        check.rows += [{"case": name, "threads": count, "measured": runs[count].seconds,
                        "simulated": simulations[count].seconds} for count in lab.threads]
        targets.rows.append(verdict(f"simulated speed-up on {TARGET_CORES} cores", name,
                                    alone / simulations[TARGET_CORES].seconds, least=least))
        if method == "wrmg" and 2 in runs:
            targets.rows.append(verdict("measured speed on two threads over one", name,
                                        alone / runs[2].seconds, least=1.8))
    plot(lab.out / "graph.png", *(Panel("Simulated", simulated.rows, "cores", figure, ("case",),
                                        log_y=False)
                                  for figure in ("speed-up", "capped by memory")), height=4.4)
    yield from (simulated, paths, check, targets)
