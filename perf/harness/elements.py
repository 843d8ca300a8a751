"""The matrices that a finite element or finite volume code would hand to fracheat."""

import itertools
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import Delaunay

from .problems import ORDER, Problem

Reals = NDArray[np.float64]


class System(NamedTuple):
    stiffness: Any
    mass: Any
    initial: Reals

    def lumped(self) -> "System":
        return self._replace(mass=sparse.diags(self.mass @ np.ones(len(self.initial))))

    def save(self, folder: Path) -> list[Path]:
        """As Matrix Market files with both triangles, and a list."""
        files = [folder / name for name in ("stiffness.mtx", "mass.mtx", "initial.txt")]
        for matrix, file in zip((self.stiffness.tocoo(), self.mass.tocoo()), files):
            with file.open("w") as out:
                out.write("%%MatrixMarket matrix coordinate real general\n")
                out.write(f"{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}\n")
                out.writelines(map("{} {} {!r}\n".format, (matrix.row + 1).tolist(),
                                   (matrix.col + 1).tolist(), matrix.data.tolist()))
        np.savetxt(files[2], self.initial)
        return files


def problem_of(files: list[Path], steps: int) -> Problem:
    stiffness, mass, initial = map(str, files)
    return {"equation.order": ORDER, "equation.initial.file": initial, "space.mass": mass,
            "space.stiffness": stiffness, "time.end": 1, "time.steps": steps}


def patch(points: Reals) -> Reals:
    return np.asarray(np.all((points > 0.25) & (points < 0.6), axis=1), float)


def tetrahedra_of_cubes(side: int) -> NDArray[np.int64]:
    """Six around the diagonal of each cube of a lattice with so many nodes along each axis."""
    corners = np.arange(side**3).reshape(side, side, side)[:-1, :-1, :-1].ravel()
    return np.concatenate([corners[:, None] + np.cumsum((0, *path))
                           for path in itertools.permutations((1, side, side * side))])


def linear_elements(dimension: int, inner: int) -> System:
    """On the unit square or cube with u = 0 around it, from a lattice whose nodes are shaken."""
    side = inner + 2
    lattice = np.indices((side,) * dimension).reshape(dimension, -1).T
    is_free = np.all((lattice > 0) & (lattice < side - 1), axis=1)
    reach = 0.35 if dimension == 2 else 0.15
    shifts = np.random.default_rng(1).uniform(-reach, reach, lattice.shape)
    points = (lattice + shifts * is_free[:, None]) / (side - 1)
    cells = Delaunay(points).simplices if dimension == 2 else tetrahedra_of_cubes(side)

    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    volumes = np.abs(np.linalg.det(edges)) / math.factorial(dimension)
    gradients = np.linalg.inv(edges).transpose(0, 2, 1)
    gradients = np.concatenate([-gradients.sum(axis=1, keepdims=True), gradients], axis=1)
    corners = dimension + 1

    def assemble(local: NDArray[Any]) -> Any:
        where = np.repeat(cells, corners, axis=1).ravel(), np.tile(cells, corners).ravel()
        matrix = sparse.coo_matrix(((volumes[:, None, None] * local).ravel(), where))
        return matrix.tocsr()[is_free][:, is_free]

    return System(assemble(gradients @ gradients.transpose(0, 2, 1)),
                  assemble((1 + np.eye(corners)) / (corners * (corners + 1))),
                  patch(points[is_free]))


def log_normal(cells: int, variance: float, dimension: int = 2) -> Reals:
    """At the nodes of the unit box, with a correlation that decays over a tenth of its side."""
    size = 2 * cells
    along = np.pi * np.fft.fftfreq(size, 1 / size)
    squares = sum(wave**2 for wave in np.meshgrid(*[along] * dimension, sparse=True))
    noise = np.fft.fftn(np.random.default_rng(2).standard_normal((size,) * dimension))
    field = np.fft.ifftn(noise * (100 + squares) ** (-(dimension + 1) / 4)).real
    field = field[(slice(cells + 1),) * dimension]
    return np.asarray(np.exp(math.sqrt(variance) * (field - field.mean()) / field.std()))


def finite_volumes(diffusivity: Reals) -> System:
    """What fracheat assembles from such a field, with u = 0 around it."""
    side = len(diffusivity)
    step = sparse.diags([-1, 1], [0, 1], (side - 1, side))
    stiffness: Any = 0
    for difference in sparse.kron(step, sparse.eye(side)), sparse.kron(sparse.eye(side), step):
        conductances = 2 / (abs(difference) @ (1 / diffusivity.ravel()))
        stiffness += difference.T @ sparse.diags(conductances) @ difference
    points = np.indices((side, side)).reshape(2, -1).T / (side - 1)
    is_free = np.all((points > 0) & (points < 1), axis=1)
    stiffness = sparse.csr_matrix(stiffness)[is_free][:, is_free]
    return System(stiffness, sparse.eye(is_free.sum()) / (side - 1) ** 2, patch(points[is_free]))
