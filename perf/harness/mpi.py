"""Across MPI ranks: measured on this machine, and modelled for a cluster."""

import json
from collections.abc import Iterator

from .lab import Entrant, Lab
from .network import NETWORKS, Counts, row_of_model
from .plots import Panel, plot
from .problems import Problem, Size, patch, solver
from .tables import Row, Table, measures, verdict


def count(lab: Lab, size: Size, ranks: int) -> Counts:
    text, _, _ = lab.execute([lab.tools / "messages", *map(str, size), str(ranks)])
    return Counts(**json.loads(text))


def periodic(size: Size) -> Problem:
    return patch(size) | solver(method="wrmg") | {"boundary.all": "periodic"}


def measured(lab: Lab) -> Iterator[Table]:
    def entrant(method: str, size: Size) -> Entrant:
        return lambda ranks: lab.solve(patch(size) | solver(method=method), 1, ranks=ranks)

    sizes = [lab.size(2, 256, 256), lab.size(3, 64, 256), lab.size(1, 8192, 2048)]
    cases = [("wrmg", size) for size in sizes] + [("march", size) for size in sizes[:2]]
    results = lab.race({case: entrant(*case) for case in cases}, sorted({1, 2, 3, 4, *lab.threads}))
    yield Table("Ranks of one thread", "The peak is that of the largest rank. With more ranks than "
                "cores, only the memory and the counts mean anything.", [
                    {"case": f"{method}, {size}", "ranks": ranks, **measures(run),
                     "speed-up": runs[1].seconds / run.seconds, "cycles": run.report["iterations"],
                     "messages a cycle": run.report["traffic"]["messages"],
                     "MB a cycle": run.report["traffic"]["bytes"] / 1e6}
                    for (method, size), runs in results.items() for ranks, run in runs.items()])
    one, two = (results[cases[0]][ranks].seconds for ranks in (1, 2))
    yield Table("Target", rows=[verdict("speed on two ranks over one", sizes[0], one / two,
                                        least=1.6)])

    table = Table("The model's counts, beside those of real runs",
                  "A run reports the most that any rank receives; the model counts the first's.")
    for size in (lab.size(2, 256, 64), lab.size(3, 64, 64)):
        for ranks in (2, 4, 8):
            traffic = lab.solve(periodic(size), 1, ranks=ranks).report["traffic"]
            _, messages, received = count(lab, size, ranks)
            table.rows.append({"case": str(size), "ranks": ranks, "messages": traffic["messages"],
                               "model's messages": messages, "bytes": traffic["bytes"],
                               "model's bytes": received})
            table.expect(f"the model's bytes for {size} on {ranks}", received, traffic["bytes"], 0)
    yield table


def seconds_per_value(lab: Lab, size: Size) -> float:
    """For one cycle on one thread, at each step and each point of any level."""
    report = lab.compare({size: periodic(size)}, 1)[size].report
    return float(report["seconds"]["solve"] / report["iterations"] / size.steps
                 / sum(report["levels"]))


def modelled(lab: Lab, size: Size, block: Size, counts: tuple[int, ...]) -> list[Row]:
    cost = seconds_per_value(lab, block) * size.steps
    all_points = size.cells ** size.dimension / (1 - 2 ** -size.dimension)
    rows: list[Row] = []
    for ranks in counts:
        busiest = count(lab, size, ranks)
        rows += [row_of_model(str(size), network, ranks, busiest, cost, all_points)
                 for network in NETWORKS]
    return rows


def mpi(lab: Lab) -> Iterator[Table]:
    if lab.has_mpi():
        yield from measured(lab)
    cases = [modelled(lab, lab.size(3, 512, 1024), lab.size(3, 64, 128), (64, 216, 512, 1000)),
             modelled(lab, lab.size(2, 2048, 256), lab.size(2, 256, 256), (4, 16, 64, 256, 1000))]
    plot(lab.out / "mpi.png", *(Panel(f"Model: {rows[0]['case']}", rows, "ranks", "efficiency",
                                      ("network",), log_y=False) for rows in cases))
    yield Table("A MODEL of a cluster: not measured",
                "Ranks of one thread on a periodic box. A cycle takes the busiest rank's "
                "arithmetic at the rate measured here, plus all its messages in turn, with no "
                "overlap. The messages and bytes are counted in the library's own plan.",
                [row for rows in cases for row in rows])
