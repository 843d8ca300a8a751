#!/usr/bin/env python3
"""Draws a result of fracheat: a curve without space, profiles and a space-time map in 1D,
snapshots in 2D, and slices in 3D."""

import argparse
import io
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

try:
    import h5py
    import matplotlib
    import numpy as np
    from matplotlib.figure import Figure
    from numpy.typing import NDArray
except ImportError as missing:
    sys.exit(f"fracheat-plot: {missing}; install numpy, h5py and matplotlib for {sys.executable}")

Array = NDArray[np.float64]
masked_array: Any = np.ma.masked_array  # which numpy leaves untyped

FORMAT_VERSION = 1
PICTURE_FORMATS = ("png", "pdf", "svg", "jpg")
MAX_SAMPLES = 800  # along each side of a panel, which has fewer pixels
MAX_TIMES = 12
OUTSIDE = "0.8"  # a grey that neither colour scale has


class BadInput(Exception):
    pass


@dataclass(frozen=True)
class Result:
    u: Any  # an h5py dataset, which is read in parts
    coordinates: dict[str, Array]  # one for each index of u; "i" stands in for a missing grid
    active: Any = None  # a dataset over the cells, not 0 in the domain; None if all are in it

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


def read_result(file: Any) -> Result:
    version = file.attrs.get("format_version")
    u = file.get("u")
    if not isinstance(version, np.integer) or not isinstance(u, h5py.Dataset):
        raise BadInput("is not a result of fracheat: it lacks u or format_version")
    if version > FORMAT_VERSION:
        raise BadInput(f"has format version {version}, which needs a newer fracheat-plot")
    coordinates = {name: np.asarray(file[name], float) for name in "txyz" if name in file}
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
    active = file.get("active")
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


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise BadInput("u holds values that are not finite")
    return values


def after_zero(times: Array) -> NDArray[np.bool_]:
    """Which times a logarithmic axis can show."""
    if np.count_nonzero(times > 0) < 2:
        raise BadInput("--log-time needs two or more times above 0")
    return times > 0


def colour_scale(planes: Sequence[Plane]) -> dict[str, Any]:
    values = finite(np.concatenate([plane.values.compressed() for plane in planes]))
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    largest = max(-low, high)
    if min(-low, high) > 0.05 * largest:
        return {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest}
    return {"cmap": "viridis", "vmin": low, "vmax": high}


class Picture:
    def __init__(self, result: Result, options: argparse.Namespace) -> None:
        self.result = result
        self.options = options
        self.labels: dict[str, str] = {"i": "unknown i", **dict(options.label)}
        self.figure = Figure(layout="constrained")
        title = options.result.name if options.title is None else options.title
        self.figure.suptitle(as_text(title), parse_math=False)
        positions = {name: result.nearest(name, value) for name, value in options.slice}
        if positions and len(result.space) != 3:
            raise BadInput("--slice needs a result in 3D")
        if options.log_time and len(result.space) > 1:
            raise BadInput("--log-time needs a result in 1D or without space")
        if not result.space:
            self.draw_curve()
        elif len(result.space) == 1:
            self.draw_line()
        elif len(result.space) == 2:
            self.draw_snapshots()
        else:
            self.draw_slices(positions)

    def steps(self, default_count: int) -> list[int]:
        if self.options.times:
            return sorted({self.result.nearest("t", time) for time in self.options.times})
        return spread(len(self.result.coordinates["t"]), default_count)

    def label(self, name: str) -> str:
        return as_text(self.labels.get(name, name))

    def label_axes(self, axes: Any, across: str, up: str) -> None:
        axes.set_xlabel(self.label(across), parse_math=False)
        axes.set_ylabel(self.label(up), parse_math=False)

    def add_colour_bar(self, mesh: Any, axes: Any, rows: int = 1) -> None:
        bar = self.figure.colorbar(mesh, ax=axes, shrink=1 / rows)
        bar.set_label(self.label("u"), parse_math=False)

    def draw_curve(self) -> None:
        if self.options.times:
            raise BadInput("--times needs a result with space")
        times, values = self.result.coordinates["t"], finite(self.result.u[:])
        axes = self.figure.subplots()
        self.figure.set_size_inches(5.2, 4)
        if self.options.log_time:
            shown = after_zero(times)
            times, values = times[shown], values[shown]
            axes.set_xscale("log")
        axes.plot(times, values, marker="o" if len(times) <= MAX_TIMES else "")
        self.label_axes(axes, "t", "u")

    def draw_line(self) -> None:
        times = self.result.coordinates["t"]
        (name,) = self.result.space
        panels = self.figure.subplots(1, min(len(times), 2), squeeze=False)[0]
        self.figure.set_size_inches(5.2 * len(panels), 4)
        steps = self.steps(6)
        colours = matplotlib.colormaps["plasma"](np.linspace(0, 0.85, len(steps)))
        for step, colour in zip(steps, colours):
            panels[0].plot(*read_profile(self.result, step), color=colour,
                           label=f"t = {times[step]:.4g}")
        panels[0].margins(x=0)
        panels[0].legend(fontsize="small", loc="best")
        self.label_axes(panels[0], name, "u")
        if len(times) > 1:
            self.draw_map(panels[1], name)

    def draw_map(self, axes: Any, name: str) -> None:
        plane = read_plane(self.result, {})
        times, values = plane.coordinates["t"], plane.values
        time_edges = plane.edges["t"]
        if self.options.log_time:
            positive = after_zero(times)
            time_edges, values = np.exp(edges(np.log(times[positive]))), values[positive]
            axes.set_yscale("log")
        mesh = axes.pcolormesh(plane.edges[name], time_edges, values, rasterized=True,
                               **colour_scale([plane]))
        axes.set_facecolor(OUTSIDE)
        self.label_axes(axes, name, "t")
        self.add_colour_bar(mesh, axes)

    def draw_snapshots(self) -> None:
        planes = [read_plane(self.result, {"t": step}) for step in self.steps(4)]
        rows = -(-len(planes) // 4)
        self.draw_planes(planes, columns=-(-len(planes) // rows))

    def draw_slices(self, positions: dict[str, int]) -> None:
        for name in [] if positions else self.result.space:
            nodes = self.result.coordinates[name]
            positions[name] = self.result.nearest(name, (nodes[0] + nodes[-1]) / 2)
        planes = [read_plane(self.result, {"t": step, name: index})
                  for step in self.steps(3) for name, index in positions.items()]
        self.draw_planes(planes, columns=len(positions) if len(positions) > 1 else 3)

    def draw_planes(self, planes: list[Plane], columns: int) -> None:
        columns = min(columns, len(planes))
        rows = -(-len(planes) // columns)
        panels = [self.figure.add_subplot(rows, columns, n + 1) for n in range(len(planes))]
        shared_scale = colour_scale(planes)
        height = 0.0
        for axes, plane in zip(panels, planes):
            across, up = plane.edges.values()
            scale = colour_scale([plane]) if self.options.own_scales else shared_scale
            mesh = axes.pcolormesh(across, up, plane.values.T, rasterized=True, **scale)
            # True to scale, unless that would leave a sliver.
            ratio = float(np.ptp(up) / np.ptp(across))
            ratio = min(max(ratio, 0.25), 2.5)
            axes.set_box_aspect(ratio)
            axes.set_facecolor(OUTSIDE)
            height = max(height, 2.2 * min(ratio, 1.2) + 0.8)
            axes.set_title(plane.caption, fontsize="medium")
            self.label_axes(axes, *plane.coordinates)
            if self.options.own_scales:
                self.add_colour_bar(mesh, axes)
        if not self.options.own_scales:
            self.add_colour_bar(mesh, panels, rows)
        bars = columns if self.options.own_scales else 1
        self.figure.set_size_inches(2.8 * columns + 0.9 * bars, height * rows + 0.3)


def as_text(argument: str) -> str:
    """Without what a picture cannot hold: control characters, and bytes that are not UTF-8."""
    return "".join(c if c.isprintable() or c in "\n\u00a0" else "\ufffd" for c in argument)


def write_whole(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise OSError("it is not a writable file")
    temporary = target.with_name(f".fracheat-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            stream.write(content)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def assignment(text: str, names: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or name not in list(names):
        raise argparse.ArgumentTypeError(f"{text!r} must start with one of {', '.join(names)}, "
                                         "and then =")
    return name, value


def position(text: str) -> tuple[str, float]:
    name, value = assignment(text, "xyz")
    return name, float(value)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fracheat-plot", description=__doc__)
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT.h5")
    add("-o", "--output", type=Path, required=True, metavar="PICTURE",
        help=f"ends in one of .{', .'.join(PICTURE_FORMATS)}")
    add("--times", type=float, nargs="+", metavar="T", help="show the kept times nearest to these")
    add("--title", help="default: the name of the result")
    add("--label", type=lambda text: assignment(text, "txyziu"), action="append", default=[],
        metavar="NAME=TEXT", help="label an axis, as in 'x=depth (m)'; repeatable")
    add("--log-time", action="store_true", help="1D, or no space: a logarithmic time axis")
    add("--own-scales", action="store_true", help="2D, 3D: a colour scale for each panel")
    add("--slice", type=position, action="append", default=[], metavar="AXIS=POSITION",
        help="3D: cut here, as in z=0.5; once for each axis (default: all three, in the middle)")
    options = parser.parse_args()
    if options.output.suffix[1:].lower() not in PICTURE_FORMATS:
        parser.error(f"the name of the picture must end in one of .{', .'.join(PICTURE_FORMATS)}")
    if len(options.times or []) > MAX_TIMES:
        parser.error(f"--times takes at most {MAX_TIMES} times")
    if len(dict(options.slice)) < len(options.slice):
        parser.error("--slice takes one position for each axis")
    return options


def render(options: argparse.Namespace) -> bytes:
    options.result.open("rb").close()  # for the system's own word on a file that cannot be read
    if not h5py.is_hdf5(options.result):
        raise BadInput("is not an HDF5 file; solve with -o RESULT.h5")
    picture = io.BytesIO()
    with h5py.File(options.result) as file, matplotlib.rc_context({"text.usetex": False}):
        figure = Picture(read_result(file), options).figure
        figure.savefig(picture, format=options.output.suffix[1:].lower())
    return picture.getvalue()


def fail(status: int, context: str, error: Exception) -> int:
    cause = getattr(error, "strerror", None) or error
    print(as_text(f"fracheat-plot: {context}: {cause}"), file=sys.stderr)
    return status


def main() -> int:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    options = parse_arguments()
    try:
        picture = render(options)
    except (BadInput, OSError, TypeError, ValueError) as error:
        return fail(2, str(options.result), error)
    try:
        write_whole(options.output, picture)
    except OSError as error:
        return fail(1, f"cannot write {options.output}", error)
    return 0


if __name__ == "__main__":
    sys.exit(main())
