"""The method krylov: for a few times, on a host's matrices, and as the choice of auto."""

from collections.abc import Iterator

import numpy as np

from .contour import contour
from .elements import linear_elements, problem_of
from .features import coefficients
from .lab import Lab, fastest
from .meshes import against_hypre
from .problems import Problem, Size, patch, solver, square
from .tables import Row, Table, verdict

TIMES = [0.01, 0.1, 1]
METHODS = ("krylov", "march", "wrmg")


def few_times(lab: Lab, size: Size) -> Row:
    problem = patch(size) | {"output.times": TIMES}
    results = lab.race({"auto": lab.fracheat(problem), "contour": contour(size, TIMES, 1e-7),
                        "march": lab.fracheat(problem | solver(method="march"))},
                       [max(lab.threads)])
    auto, inversion, march = map(fastest, results.values())
    lab.solve(problem, 0, "-o", lab.scratch / "u.npy")
    inner = np.load(lab.scratch / "u.npy")[(slice(None), *[slice(1, -1)] * size.dimension)]
    return {"case": str(size), "auto picks": auto.report["method"], "auto": auto.seconds,
            "peak MB": auto.peak_bytes / 1e6, "march": march.seconds,
            "march over auto": march.seconds / auto.seconds, "contour": inversion.seconds,
            "contour over auto": inversion.seconds / auto.seconds,
            "their difference": abs(inner.ravel() - inversion.report["values"].ravel()).max()}


def low_rank(lab: Lab) -> Iterator[Table]:
    cases = [(2, 256, 16384), (2, 64, 16384), (2, 32, 16384), (3, 24, 4096), (1, 2048, 16384)]
    rows = [few_times(lab, lab.size(*case)) for case in cases]
    yield Table(f"Keeping the times {TIMES}",
                "Seconds, from a patch. The contour is set for an error of 1e-7, and has none from "
                "steps. So the difference is that error and the L1 scheme's.", rows)
    size = lab.size(2, 317, 256)
    files = linear_elements(2, size.cells).save(lab.scratch)
    case = f"{size.cells ** 2} unknowns on triangles x {size.steps}"
    mesh = against_hypre(lab, case, problem_of(files, size.steps), "amg", files)
    yield Table("auto against hypre on one core", rows=[mesh])
    verdicts = [verdict("march's time over auto's", rows[0]["case"], rows[0]["march over auto"],
                        least=30)]
    if "times as fast" in mesh:
        verdicts.append(verdict("hypre's time over auto's", case, mesh["times as fast"], least=10))
    yield Table("Targets", rows=verdicts)


def cases_of_choice(lab: Lab) -> Iterator[tuple[str, Problem]]:
    """Those of the other experiments, and some on either side of the rule's thresholds."""
    for case in [(1, 32, 262144), (1, 100, 16384), (1, 256, 16384), (1, 1024, 16384),
                 (1, 2048, 2048), (1, 16384, 128), (1, 16384, 256), (1, 16384, 512), (2, 8, 4096),
                 (2, 24, 4096), (2, 256, 32), (2, 256, 64), (2, 256, 256), (2, 97, 1000),
                 (3, 64, 32), (3, 64, 64)]:
        yield str(lab.size(*case)), patch(lab.size(*case))
    yield "examples/square.toml", square(lab.size(2, 256, 256))
    size = lab.size(2, 128, 256)
    for name, problem in coefficients(size).items():
        yield f"{size}, {name}", problem
    yield f"{size}, order 1", patch(size) | {"equation.order": 1}
    yield f"{size}, three products", patch(size) | {"equation.source": "sin(9 * t) * (x < 1)",
                                                    "boundary.x_max.dirichlet": "t"}
    size = lab.size(2, 160, 64)
    yield (f"{size.cells ** 2} unknowns on triangles x {size.steps}",
           problem_of(linear_elements(2, size.cells).save(lab.scratch), size.steps))


def choice(lab: Lab) -> Iterator[Table]:
    table = Table("What auto picks", "Seconds. The last column is the time of the method that it "
                  "picks over the best; the target is at most 1.3.")
    for name, problem in cases_of_choice(lab):
        runs = lab.compare({method: problem | solver(method=method) for method in METHODS})
        seconds = {method: run.seconds for method, run in runs.items()}
        picked = lab.solve(problem).report["method"]
        table.rows.append({"case": name, **seconds, "vectors": runs["krylov"].report["basis_size"],
                           "auto picks": picked,
                           "over the best": seconds[picked] / min(seconds.values())})
    yield table
