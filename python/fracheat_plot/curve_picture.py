"""Draws curves against time: the model as a line, and measured data as dots."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .curves import Curve, select
from .results import Array, BadInput
from .style import Style

SIZE_RATIO = 5  # Curves share a panel if their largest magnitudes are within this factor.
CURVES_IN_PANEL = 10  # as many as there are colours
LOG_RANGE = 1e-9  # Further below its peak, a solve leaves only noise.


def visible(curve: Curve, style: Style) -> Curve:
    """Without the times and values that are not wanted, or that the axes cannot show."""
    kept = ~(np.isnan(curve.model) & np.isnan(curve.data))
    if style.after is not None:
        kept &= curve.times >= style.after
    if not kept.any():
        raise BadInput(f"{curve.name} has no values"
                       + ("" if style.after is None else f" from t = {style.after:g} on"))
    if style.log_time:
        kept &= curve.times > 0
        if not kept.any():
            raise BadInput(f"--log-time leaves nothing of {curve.name}: no time is above 0")
    return Curve(curve.name, curve.times[kept], curve.model[kept], curve.data[kept])


def showable(values: Array, style: Style) -> Array:
    return np.where(values > 0, values, np.nan) if style.log_values else values


def size(curve: Curve, style: Style) -> float:
    values = showable(np.append(curve.model, curve.data), style)
    if np.isnan(values).all():
        raise BadInput(f"--log-values leaves nothing of {curve.name}: no value is above 0; "
                       "name the other curves with --curves")
    return float(np.nanmax(np.abs(values)))


def group_by_size(curves: Sequence[Curve], style: Style) -> list[list[Curve]]:
    groups: list[list[Curve]] = []
    for curve in curves:
        for group in groups:
            sizes = [size(member, style) for member in (*group, curve)]
            if max(sizes) <= SIZE_RATIO * min(sizes) and len(group) < CURVES_IN_PANEL:
                group.append(curve)
                break
        else:
            groups.append([curve])
    return groups


def draw_curve(axes: Any, curve: Curve, colour: str, style: Style) -> dict[Any, str]:
    """Gives what it drew, with the text for a legend."""
    drawn = {}
    # The line joins across rows that only other curves fill, but breaks where it is not positive.
    filled = ~np.isnan(curve.model)
    if filled.any():
        (line,) = axes.plot(curve.times[filled], showable(curve.model[filled], style),
                            color=colour, marker="+" if np.count_nonzero(filled) == 1 else "")
        drawn[line] = style.label(curve.name)
    data = showable(curve.data, style)
    filled = ~np.isnan(data)
    if filled.any():
        (dots,) = axes.plot(curve.times[filled], data[filled], "o", color=colour, markersize=3.5,
                            markeredgewidth=0, alpha=0.6)
        drawn[dots] = f"{style.label(curve.name)}, data"
    return drawn


def draw_panel(axes: Any, curves: Sequence[Curve], style: Style) -> None:
    largest = max(size(curve, style) for curve in curves)
    axes.set(xscale="log" if style.log_time else "linear",
             yscale="log" if style.log_values else "linear")
    drawn: dict[Any, str] = {}
    for number, curve in enumerate(curves):
        drawn.update(draw_curve(axes, curve, f"C{number}", style))
    if style.log_values:
        data = np.concatenate([curve.data for curve in curves])
        floor = np.min(data[data > 0] / 2, initial=LOG_RANGE * largest)
        if axes.get_ylim()[0] < floor:
            axes.set_ylim(floor, 3 * largest)
    axes.set_xlabel(style.label("t"), parse_math=False)
    alone = style.label(curves[0].name, style.labels.get("u"))
    axes.set_ylabel(alone if len(curves) == 1 else style.label("u", ""), parse_math=False)
    if len(drawn) > 1:
        # The texts go in afterwards, since a legend drops labels that start with an underscore.
        legend = axes.legend(list(drawn), ["-"] * len(drawn), fontsize="small", loc="best")
        labels = list(drawn.values()) if len(curves) > 1 else ["model", "data"]
        for text, label in zip(legend.get_texts(), labels):
            text.set(text=label, parse_math=False)


def draw_curves(curves: Sequence[Curve], names: Sequence[str], style: Style) -> Any:
    """Draws those of these names, or all if there are no names."""
    style.check_labels(["t", "u", *(curve.name for curve in curves)])
    groups = group_by_size([visible(curve, style) for curve in select(curves, names)], style)
    rows = -(-len(groups) // 3)
    columns = -(-len(groups) // rows)
    figure = style.new_figure()
    figure.set_size_inches(5.2 * columns, 3.7 * rows + 0.3)
    for number, group in enumerate(groups, 1):
        draw_panel(figure.add_subplot(rows, columns, number), group, style)
    return figure
