"""The Python package against the command."""

import json
from collections.abc import Iterator

from .lab import Entrant, Failure, Lab, Run, fastest
from .problems import Problem, patch, solver
from .tables import Table, measures, verdict

#: It times the first call in a new process, from the keywords to the result.
PROGRAM = """
import json, sys, time
import fracheat, numpy as np
keys = json.loads(sys.argv[1])
if sys.argv[2] == "function":
    keys["equation.initial"] = lambda x, y: (abs(x - 1.3) < 0.5) * (abs(y - 1.3) < 0.5)
start = time.perf_counter()
u = fracheat.solve(threads=int(sys.argv[3]), **keys)
values = np.asarray(u)
print(time.perf_counter() - start)
"""


def package(lab: Lab, problem: Problem, data: str) -> Entrant:
    def run(threads: int) -> Run:
        if lab.interpreter is None:
            raise Failure("it needs --interpreter, a Python that has the package")
        text, peak, wall = lab.execute(
            [lab.interpreter, "-c", PROGRAM, json.dumps(problem), data, str(threads)])
        return Run(float(text), None, threads, peak, wall)
    return run


def python(lab: Lab) -> Iterator[Table]:
    size = lab.size(2, 256, 256)
    table = Table("The Python package against the command",
                  "Python's seconds are those of the whole call, and the command's are its own "
                  "figures for set-up and solve. The initial value is a formula or a function.")
    for method in ("auto",) if lab.quick else ("auto", "march", "wrmg"):
        problem = patch(size) | solver(method=method)
        forms = {data: package(lab, problem, data) for data in ("formula", "function")}
        results = lab.race({"command": lab.fracheat(problem), **forms})
        command = fastest(results["command"]).seconds
        for data in forms:
            best = fastest(results[data])
            table.rows.append(verdict("Python's time over the command's",
                                      f"{size}, {method}, {data}", best.seconds / command, most=1.1)
                              | measures(best) | {"the command's seconds": command})
    yield table
