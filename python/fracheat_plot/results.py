"""The field of a result, in the parts that a picture shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
masked_array: Any = np.ma.masked_array  # which numpy leaves untyped

MAX_SAMPLES = 800  # along each side of a panel, which has fewer pixels


class BadInput(ValueError):
    pass


@dataclass(frozen=True)
class Result:
    u: Any  # an array, or an h5py dataset, which is read in parts
    coordinates: dict[str, Array]  # one for each index of u; "i" stands in for a missing grid
    active: Any = None  # likewise over the cells, not 0 in the domain; None if all are in it

    @property
    def space(self) -> list[str]:
        return list(self.coordinates)[1:]

    def nearest(self, name: str, value: float) -> int:
        if name not in self.coordinates:
            raise BadInput(f"the result has no axis {name}")
        nodes = self.coordinates[name]
        slack = 1e-5 * (nodes[-1] - nodes[0] or abs(nodes[0]))
        if not nodes[0] - slack <= value <= nodes[-1] + slack:
            raise BadInput(f"{name} is {value:g}, but must be from {nodes[0]:g} to {nodes[-1]:g}")
        return int(np.abs(nodes - value).argmin())


@dataclass(frozen=True)
class Plane:
    """The values where all coordinates but two are fixed, as tiles values[first, second]. Those
    outside the domain are masked."""

    coordinates: dict[str, Array]
    edges: dict[str, Array]
    values: Any
    caption: str


def as_result(u: Any, coordinates: dict[str, Array], active: Any) -> Result:
    """`coordinates` has the times, and the nodes of each axis of a grid."""
    coordinates = dict(coordinates)
    if list(coordinates) == ["t"] and u.ndim == 2:
        coordinates["i"] = np.arange(u.shape[1], dtype=float)
    shapes = [nodes.shape for nodes in coordinates.values()]
    if "t" not in coordinates or not u.size or shapes != [(n,) for n in u.shape]:
        raise BadInput(f"u has shape {u.shape}, which does not match t, x, y and z")
    for name, nodes in coordinates.items():
        # The first times of a graded mesh can round to the start.
        in_order = np.diff(nodes) >= 0 if name == "t" else np.diff(nodes) > 0
        if not np.isfinite(nodes).all() or not in_order.all():
            raise BadInput(f"{name} must be finite and increasing")
    cells = tuple(n - 1 for n in u.shape[1:])
    if active is not None and (not cells or getattr(active, "shape", None) != cells):
        raise BadInput(f"active must have one value for each cell, in the shape {cells}")
    return Result(u, coordinates, active)


def spread(size: int, count: int) -> list[int]:
    """At most `count` of `size` indices, both ends among them. On a graded mesh they follow the
    grading, and so are dense where u changes fast."""
    return [int(index) for index in np.linspace(0, size - 1, min(size, count)).round()]


def read_plane(result: Result, fixed: dict[str, int]) -> Plane:
    first, second = free = [name for name in result.coordinates if name not in fixed]
    kept = {name: spread(len(result.coordinates[name]), MAX_SAMPLES) for name in free}

    def row(index: int) -> Any:
        place: dict[str, int | slice] = {**fixed, first: index, second: slice(None)}
        return result.u[tuple(place[name] for name in result.coordinates)][kept[second]]

    nodes = {name: result.coordinates[name][kept[name]] for name in free}
    plane = Plane(
        nodes, {name: edges(nodes[name]) for name in free},
        masked_array([row(index) for index in kept[first]], dtype=float),
        ", ".join(f"{name} = {result.coordinates[name][i]:.4g}" for name, i in fixed.items()),
    )
    return plane if result.active is None else cut_to_domain(plane, result, fixed, kept)


def cut_to_domain(plane: Plane, result: Result, fixed: dict[str, int],
                  kept: dict[str, list[int]]) -> Plane:
    """Walls pass through nodes, so each node's tile is split into one for each cell around it."""
    around = [slice(max(fixed[name] - 1, 0), fixed[name] + 1) if name in fixed else slice(None)
              for name in result.space]
    normal = tuple(axis for axis, name in enumerate(result.space) if name in fixed)
    inside = np.any(result.active[tuple(around)], axis=normal)
    values, borders = plane.values, dict(plane.edges)
    for axis, name in zip((-1, -2), reversed([name for name in kept if name != "t"])):
        cells = np.add.outer(kept[name], [-1, 0]).ravel()[1:-1]
        inside = inside.take(cells, axis)
        values = values.take(np.arange(1, len(cells) + 1) // 2, axis)
        borders[name] = np.sort(np.append(plane.coordinates[name], borders[name][1:-1]))
    outside = ~np.broadcast_to(inside, values.shape)
    return Plane(plane.coordinates, borders, masked_array(values, outside), plane.caption)


def read_profile(result: Result, step: int) -> tuple[Array, Array]:
    """The nodes of a line and u at them, with a gap in each cell that is not active."""
    (name,) = result.space
    nodes, values = result.coordinates[name], np.asarray(result.u[step], float)
    if result.active is None:
        return nodes, values
    gaps = np.flatnonzero(result.active[:] == 0) + 1
    return np.insert(nodes, gaps, np.nan), np.insert(values, gaps, np.nan)


def edges(nodes: Array) -> Array:
    """Where the cells around the nodes meet."""
    return np.concatenate([nodes[:1], (nodes[:-1] + nodes[1:]) / 2, nodes[-1:]])
