"""A baseline for a few output times: Laplace inversion on a contour, with a sparse solve a node.

The contour is the hyperbola of Weideman and Trefethen, Math. Comp. 76 (2007), and one serves all
the times. It solves the equation exactly in time, so it has no steps.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from .elements import Reals
from .lab import Entrant, Run
from .problems import ORDER, Size


def hyperbola(times: list[float], tolerance: float) -> tuple[Any, Any]:
    """The nodes z in the upper half plane, and weights w: u(t) = Re sum of w exp(z t) U(z)."""
    angles = np.linspace(math.pi / 4, math.pi / 2, 200)[1:-1]
    reaches = np.arccosh(((math.pi - 2 * angles) * max(times) / min(times) + 4 * angles - math.pi)
                         / ((4 * angles - math.pi) * np.sin(angles)))
    rates = math.pi * (math.pi - 2 * angles) / reaches
    best = np.argmax(rates)
    angle, spacing = angles[best], reaches[best] / math.ceil(-math.log(tolerance) / rates[best])
    scale = math.pi * (4 * angle - math.pi) / (spacing * max(times))
    arguments = 1j * np.arange(0, reaches[best] + spacing / 2, spacing) - angle
    weights = spacing * scale * np.cos(arguments) / math.pi
    weights[0] /= 2
    return scale * (1 + np.sin(arguments)), weights


def invert(size: Size, times: list[float], tolerance: float, threads: int) -> Reals:
    """The problem `patch` at the inner nodes, as [time][node]."""
    h, inner = math.pi / size.cells, size.cells - 1
    second = sparse.diags([-1, 2, -1], [-1, 0, 1], (inner, inner)) / h**2
    patch = (abs(h * np.arange(1, size.cells) - 1.3) < 0.5).astype(complex)
    stiffness, initial = second, patch
    for _ in range(1, size.dimension):
        stiffness, initial = sparse.kronsum(stiffness, second), np.kron(initial, patch)

    def transform(z: complex) -> Any:
        right = z ** (ORDER - 1) * initial
        if size.dimension == 1:
            bands = np.outer([-h**-2, 2 * h**-2 + z**ORDER, -h**-2], np.ones(inner))
            return linalg.solve_banded((1, 1), bands, right)
        return splu((stiffness + z**ORDER * sparse.eye(len(initial))).tocsc(), "MMD_AT_PLUS_A",
                    diag_pivot_thresh=0, options={"SymmetricMode": True}).solve(right)

    nodes, weights = hyperbola(times, tolerance)
    with ThreadPoolExecutor(threads) as pool:
        transforms = np.array(list(pool.map(transform, nodes)))
    return np.asarray(((weights * np.exp(np.outer(times, nodes))) @ transforms).real)


def contour(size: Size, times: list[float], tolerance: float) -> Entrant:
    def run(threads: int) -> Run:
        start = time.perf_counter()
        values = invert(size, times, tolerance, threads)
        return Run(time.perf_counter() - start, None, threads, report={"values": values})
    return run
