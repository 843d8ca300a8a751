"""A solution as numpy arrays, and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _pictures
from ._arrays import Array, Path, as_array, as_path
from ._report import Report
from .errors import InvalidInput


@dataclass(eq=False, repr=False)
class Result:
    """The solution at each kept time and each node, those on the boundary included.

    `np.asarray(u)` is `u.values`, and `u[m]` is `u.values[m]`. The array lies in the memory that
    the engine wrote, and keeps it alive.

    >>> import fracheat, numpy as np
    >>> u = fracheat.solve(order=0.5, x=(0, 1), y=(0, 2), cells=(4, 8), end=1, steps=99, source=1)
    >>> u
    <fracheat.Result u[t: 100, x: 5, y: 9], t from 0 to 1, x from 0 to 1, y from 0 to 2>
    >>> np.asarray(u) is u.values
    True
    """

    #: values[m, i, j, k] for time, x, y and z; values[m, i] with matrices; values[m] without space.
    #: It is NaN outside `active`.
    values: Array
    #: The kept times.
    t: Array
    #: The nodes of each axis, or None if the problem lacks it.
    x: Array | None = None
    y: Array | None = None
    z: Array | None = None
    _: KW_ONLY
    #: Which cells are in the domain, or None if all are.
    active: NDArray[np.bool_] | None = None
    #: The curves of `observe` by name, and their own times under "t".
    curves: dict[str, Array] = field(default_factory=dict)
    #: What the solve did. It is empty for a result from a file.
    report: Report = field(default_factory=lambda: Report({}))
    #: As TOML, in which arrays and functions appear as descriptions.
    problem: str = ""

    def __post_init__(self) -> None:
        self._check_shapes()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def coordinates(self) -> dict[str, Array]:
        """The times, and the nodes of each axis that exists."""
        axes = {"t": self.t, "x": self.x, "y": self.y, "z": self.z}
        return {name: nodes for name, nodes in axes.items() if nodes is not None}

    @property
    def dimensions(self) -> tuple[str, ...]:
        """A name for each index of the values. That of the unknowns of matrices is "i"."""
        return (*self.coordinates, "i")[:self.values.ndim]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        array: NDArray[Any] = self.values.astype(dtype or np.float64, copy=bool(copy))
        if copy is False and array is not self.values:
            raise ValueError(f"the values cannot become {array.dtype} without a copy")
        return array

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {size}" for name, size in zip(self.dimensions, self.shape))
        parts = [f"u[{sizes}]", *(f"{name} from {nodes[0]:g} to {nodes[-1]:g}"
                                  for name, nodes in self.coordinates.items())]
        if self.curves:
            parts.append("curves: " + ", ".join(name for name in self.curves if name != "t"))
        return f"<fracheat.Result {', '.join(parts)}>"

    def plot(self, *, times: ArrayLike = (), slices: Mapping[str, float] | None = None,
             own_scales: bool = False, curves: bool | str | Sequence[str] = False,
             log_values: bool = False, after: float | None = None, log_time: bool = False,
             title: str = "", labels: Mapping[str, str] | None = None) -> Any:
        """Draws what fracheat-plot does, and returns the matplotlib Figure.

        `times` are those to show, `slices` cut a box as in `{"z": 0.5}`, and `own_scales` gives
        each panel its own colours. `curves` draws all curves or the named ones in place of u, from
        the time `after`. `labels` names axes or curves, as in `{"x": "depth (m)"}`.

        >>> import fracheat
        >>> u = fracheat.solve(order=0.5, x=(0, 1), cells=32, end=1, source=1)
        >>> u.plot(labels={"x": "depth"}).axes[0].get_xlabel()
        'depth'
        """
        common = {"title": title, "labels": labels or {}, "log_time": log_time}
        shown = as_array("times", times).ravel().tolist()
        if curves is False:
            if log_values or after is not None:
                raise InvalidInput("log_values and after need curves")
            return _pictures.draw_field(self.values, self.coordinates, self.active, shown,
                                        slices=slices or {}, own_scales=own_scales, **common)
        if shown or slices or own_scales:
            raise InvalidInput("times, slices and own_scales are for a field, and not for curves")
        names = [] if curves is True else [curves] if isinstance(curves, str) else list(curves)
        return _pictures.draw_curves(self.curves, names, False, log_values=log_values, after=after,
                                     **common)

    def to_xarray(self) -> Any:
        """The values as an xarray.DataArray, without a copy.

        >>> import fracheat
        >>> u = fracheat.solve(order=1, x=(0, 1), cells=10, end=5, source=2).to_xarray()
        >>> print(f"{float(u.sel(t=5, x=0.5)):.3f}")
        0.250
        """
        try:
            import xarray
        except ImportError as missing:
            raise ImportError("to_xarray needs xarray: pip install xarray") from missing
        return xarray.DataArray(self.values, self.coordinates, self.dimensions, name="u",
                                attrs={"problem": self.problem})

    def save(self, path: Path) -> None:
        """Writes what the command's `-o` does: an .h5 with its .xdmf, an .npy or a .csv.

        The file appears whole or not at all. Raises InvalidInput or WriteFailed.
        """
        self._check_shapes()
        mask = b"" if self.active is None else self.active.astype(np.uint8).tobytes()
        _core.save(as_path("the result", path), as_array("values", self.values),
                   [as_array(name, nodes) for name, nodes in self.coordinates.items()], mask,
                   columns_of(self.curves), self.problem)

    def _check_shapes(self) -> None:
        shapes = [nodes.shape for nodes in self.coordinates.values()]
        sizes = self.shape[:1] if len(shapes) == 1 and self.values.ndim == 2 else self.shape
        if not self.values.size or shapes != [(size,) for size in sizes]:
            raise InvalidInput(f"u has shape {self.shape}, which does not match t, x, y and z")
        cells = tuple(size - 1 for size in sizes[1:])
        if self.active is not None and (not cells or self.active.shape != cells):
            raise InvalidInput(f"active must have one value for each cell, in the shape {cells}")


def columns_of(curves: Mapping[str, Array]) -> list[tuple[str, Array]]:
    """The curves as pairs of a name and an array, with the times first."""
    return [(name, as_array(name, curves[name])) for name in sorted(curves, key="t".__ne__)]


def load(path: Path) -> Result:
    """Reads an .h5 result that the command or `Result.save` wrote.

    >>> import fracheat, tempfile
    >>> u = fracheat.solve(order=0.5, x=(0, 1), cells=8, end=1, times=[0.5, 1], source=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     u.save(f"{folder}/u.h5")
    ...     fracheat.load(f"{folder}/u.h5")
    <fracheat.Result u[t: 2, x: 9], t from 0.5 to 1, x from 0 to 1>
    """
    name = as_path("the result", path)
    datasets, problem = _core.load(name)
    if "u" not in datasets or "t" not in datasets:
        raise InvalidInput(f"{name}: is not a result of fracheat: it lacks u or t")
    curves = {key.removeprefix("curves/"): column for key, column in datasets.items() if "/" in key}
    active = datasets["active"] != 0 if "active" in datasets else None
    try:
        return Result(datasets["u"], datasets["t"], *map(datasets.get, "xyz"), active=active,
                      curves=dict(columns_of(curves)), problem=problem)
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
