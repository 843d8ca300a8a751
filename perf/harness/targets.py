"""fracheat against the baselines, and against the targets that the project sets itself."""

from collections.abc import Iterator

from .lab import Entrant, Lab, Run, fastest
from .problems import Size, patch, solver, square
from .tables import Row, Table, measures, verdict

METHODS = ("auto", "march", "wrmg")
#: How many times as fast as soe auto is to be, where that is more than 3.
AUTO_OVER_SOE = {(1, 2048, 2048): 6, (1, 1024, 65536): 6, (2, 256, 256): 8, (2, 256, 2048): 20}
Results = dict[str, dict[int, Run]]


def baselines(lab: Lab, history: str, size: Size) -> dict[str, Entrant]:
    programs = {history: lab.tools / "stepper", f"rival {history}": lab.rival}
    return {name: lab.stepper(path, history, size) for name, path in programs.items() if path}


def best_seconds(results: Results, name: str) -> float:
    """That of the faster baseline, where there is a rival."""
    return min(fastest(runs).seconds for key, runs in results.items() if key.endswith(name))


def rows_of(size: Size, results: Results) -> Iterator[Row]:
    unknowns = (size.cells - 1) ** size.dimension * size.steps
    for name, runs in results.items():
        best = fastest(runs)
        yield {"case": str(size), "solver": name, "method": best.report.get("method"),
               "cycles": best.report.get("iterations"), "vectors": best.report.get("basis_size"),
               **measures(best),
               "ns per unknown": 1e9 * best.seconds / unknowns,
               **{f"seconds on {count}": run.seconds for count, run in runs.items()}}


def judge(size: Size, results: Results) -> Iterator[Row]:
    if "soe" in results:
        soe = best_seconds(results, "soe")
        yield verdict("soe's time over auto's", size, soe / best_seconds(results, "auto"),
                      least=AUTO_OVER_SOE.get(size, 3))
        yield verdict("soe's time over wrmg's", size, soe / best_seconds(results, "wrmg"),
                      least=0.8 if size.dimension == 1 else 1.4)
    if "dense" in results:
        for method in METHODS:
            yield verdict(f"dense's time over {method}'s", size,
                          best_seconds(results, "dense") / best_seconds(results, method),
                          least=2 if size.dimension == 1 else 1)
    peak = max(run.peak_bytes for run in results["wrmg"].values())
    yield verdict("wrmg's peak memory over the solution", size, peak / size.solution_bytes,
                  most=5 if size.dimension == 1 else 4)


def against_baselines(lab: Lab, times: Table) -> Iterator[Row]:
    central = [lab.size(1, 2048, 2048), lab.size(2, 256, 256)]
    others = [(1, 1024, 65536), (2, 256, 2048), (1, 3000, 5000), (2, 200, 300), (2, 97, 1000)]
    if lab.quick:
        others = []
    narrow, cube = lab.size(1, 32, 262144), lab.size(3, 64, 64)
    for size in [*central, *(lab.size(*case) for case in others), narrow, cube]:
        entrants = {name: lab.fracheat(patch(size) | solver(method=name)) for name in METHODS}
        entrants["writing the result"] = lab.fresh_memory(size)
        if size.dimension < 3 and size != narrow:
            entrants |= baselines(lab, "soe", size)
        # The larger cases are fastest on the most threads, and take too long to try on fewer.
        most = [max(lab.threads)]
        results = lab.race(entrants, None if size in (*central, narrow) else most)
        if size in central:
            results |= lab.race(baselines(lab, "dense", size), most)
            for name in ("auto", "wrmg"):
                fastest(results[name]).error = lab.difference(patch(size), name)
        times.rows += rows_of(size, results)
        if size != narrow:
            yield from judge(size, results)


def tenfold(lab: Lab, times: Table) -> Iterator[Row]:
    for base in (lab.size(1, 1000, 2000), lab.size(2, 100, 250)):
        cells = 1 + round((base.cells - 1) * 10 ** (1 / base.dimension))
        larger = {"steps": base._replace(steps=10 * base.steps),
                  "points": base._replace(cells=cells)}
        sizes = [base, *larger.values()]
        results = lab.race({(size, name): lab.fracheat(patch(size) | solver(method=name))
                            for size in sizes for name in METHODS}, [max(lab.threads)])
        for size in sizes:
            times.rows += rows_of(size, {name: results[size, name] for name in METHODS})
        for name in METHODS:
            for what, size in larger.items():
                ratio = fastest(results[size, name]).seconds / fastest(results[base, name]).seconds
                yield verdict(f"{name}'s time for ten times the {what}", base, ratio, most=13)


def whole_command(lab: Lab, times: Table) -> Row:
    size = lab.size(2, 256, 256)
    name = "auto, with a source"
    results = lab.race({name: lab.fracheat(square(size))})
    times.rows += rows_of(size, results)
    run = fastest(results[name])
    return verdict("the whole command's time over the solve's", "examples/square.toml",
                   run.wall_seconds / run.seconds, most=2)


def targets(lab: Lab) -> Iterator[Table]:
    times = Table("Times", "Order 0.4 at the default tolerance, from a patch. Seconds are set-up "
                  "plus solve, at the best number of threads. An error is the relative difference "
                  "from the march. The baselines do the same work for any data, and "
                  "solve for a sine; their errors are against its exact solution. Writing "
                  "the result to fresh memory is the limit for any solver.")
    verdicts = [*against_baselines(lab, times), *tenfold(lab, times), whole_command(lab, times)]
    yield times
    yield Table("Targets", "Ratios are to the faster baseline." if lab.rival else "",
                sorted(verdicts, key=lambda row: str(row["what"])))


def long_march(lab: Lab) -> Iterator[Table]:
    size = lab.size(2, 256, 100_000)
    run = lab.solve(patch(size) | solver(method="march") | {"output.times": [0.01, 0.1, 1]})
    yield Table("A long march that keeps three times", rows=[
        verdict("peak MB", size, run.peak_bytes / 1e6, most=500) | measures(run)
        | {"ns per unknown": 1e9 * run.seconds / run.report["unknowns"]}])
