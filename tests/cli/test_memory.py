"""Running out of memory, wherever that happens, is status 2 with one message."""

import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite


def rough_box():
    np.save("k.npy", np.exp(2 * np.random.default_rng(1).standard_normal((20, 20, 20))))
    return """equation = { order = 0.7, initial = 1, diffusivity = { file = "k.npy" } }
              space = { x = [0, 1], y = [0, 1], z = [0, 1], cells = 20 }"""


def matrix_that_fills(lower):
    """A random graph, with signs that multigrid does not suit."""
    rng = np.random.default_rng(2)
    size = 3000
    upper = sparse.triu(sparse.coo_matrix(
        (rng.choice([-1.0, 1.0], 6 * size), rng.integers(size, size=(2, 6 * size)))), 1)
    upper.resize(size, size)
    mmwrite("K.mtx", upper + lower * upper.T + 20 * sparse.identity(size))
    return 'equation = { order = 0.7, initial = 1 }\nspace.stiffness = "K.mtx"'


def run_within(fracheat, megabytes, *words):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    return subprocess.run([fracheat.path, *words], preexec_fn=limit, capture_output=True, text=True,
                          timeout=120)


@pytest.mark.parametrize("make, options", [
    (rough_box, ["--set", "solver.method=march", "--threads", "1"]),
    (rough_box, ["--set", "solver.method=wrmg", "--threads", "4"]),
    (lambda: matrix_that_fills(1), ["--threads", "1"]),
    (lambda: matrix_that_fills(0.5), ["--threads", "1"])])
def test_any_limit_gives_a_solution_or_a_refusal(fracheat, make, options):
    Path("p.toml").write_text(make() + "\ntime = { end = 1, steps = 2 }")
    least = next(size for size in range(16, 4096, 4)
                 if run_within(fracheat, size, "--version").returncode == 0)
    for refusals, size in enumerate(range(least + 4, least + 2048, 5)):
        result = run_within(fracheat, size, "solve", "p.toml", *options)
        if result.returncode == 0:
            break
        assert result.returncode == 2, (size, result.stderr)
        assert "memory" in result.stderr and result.stderr.count("\n") == 1
    assert result.returncode == 0 and refusals > 0
