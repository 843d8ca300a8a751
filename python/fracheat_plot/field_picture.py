"""Draws u: against time without space, as profiles and a map in 1D, as snapshots in 2D, and as
slices in 3D."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from numpy.typing import NDArray

from .results import Array, BadInput, Plane, Result, edges, read_plane, read_profile, spread
from .style import Style

MAX_TIMES = 12
OUTSIDE = "0.8"  # a grey that neither colour scale has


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


class FieldPicture:
    def __init__(self, result: Result, style: Style) -> None:
        style.check_labels(list("txyziu"))
        self.result = result
        self.style = style
        self.figure = style.new_figure()
        positions = {name: result.nearest(name, value) for name, value in style.slices.items()}
        if positions and len(result.space) != 3:
            raise BadInput("--slice needs a result in 3D")
        if style.log_time and len(result.space) > 1:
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
        if self.style.times:
            return sorted({self.result.nearest("t", time) for time in self.style.times})
        return spread(len(self.result.coordinates["t"]), default_count)

    def label(self, name: str) -> str:
        return self.style.label(name, "unknown i" if name == "i" else name)

    def label_axes(self, axes: Any, across: str, up: str) -> None:
        axes.set_xlabel(self.label(across), parse_math=False)
        axes.set_ylabel(self.label(up), parse_math=False)

    def add_colour_bar(self, mesh: Any, axes: Any, rows: int = 1) -> None:
        bar = self.figure.colorbar(mesh, ax=axes, shrink=1 / rows)
        bar.set_label(self.label("u"), parse_math=False)

    def draw_curve(self) -> None:
        if self.style.times:
            raise BadInput("--times needs a result with space")
        times, values = self.result.coordinates["t"], finite(self.result.u[:])
        axes = self.figure.subplots()
        self.figure.set_size_inches(5.2, 4)
        if self.style.log_time:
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
        if self.style.log_time:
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
            scale = colour_scale([plane]) if self.style.own_scales else shared_scale
            mesh = axes.pcolormesh(across, up, plane.values.T, rasterized=True, **scale)
            # True to scale, unless that would leave a sliver.
            ratio = float(np.ptp(up) / np.ptp(across))
            ratio = min(max(ratio, 0.25), 2.5)
            axes.set_box_aspect(ratio)
            axes.set_facecolor(OUTSIDE)
            height = max(height, 2.2 * min(ratio, 1.2) + 0.8)
            axes.set_title(plane.caption, fontsize="medium")
            self.label_axes(axes, *plane.coordinates)
            if self.style.own_scales:
                self.add_colour_bar(mesh, axes)
        if not self.style.own_scales:
            self.add_colour_bar(mesh, panels, rows)
        bars = columns if self.style.own_scales else 1
        self.figure.set_size_inches(2.8 * columns + 0.9 * bars, height * rows + 0.3)
