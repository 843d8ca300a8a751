"""Curves against time, from columns in memory or from the CSV of a solve or a fit."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .results import Array, BadInput

FIELD_HEADERS = [["t", *axes, "u"] for axes in ("x", "xy", "xyz", "i")]


@dataclass(frozen=True)
class Curve:
    """`model` and `data` have an entry for each time, which is NaN where there is no value."""

    name: str
    times: Array
    model: Array
    data: Array


def as_curves(columns: Mapping[str, Array], pair_data: bool = False) -> list[Curve]:
    """One for each column but t. With `pair_data`, a column NAME_data joins the curve NAME."""
    values = dict(columns)
    times = values.pop("t", None)
    if times is None or times.ndim != 1 or not times.size or not values:
        raise BadInput("has no curves: they need the times t, and values at them")
    if not np.isfinite(times).all() or (np.diff(times) < 0).any():
        raise BadInput("t must be finite and increasing")
    for name, column in values.items():
        if column.shape != times.shape:
            raise BadInput(f"{name} has shape {column.shape}, but t has {times.shape}")
        if np.isinf(column).any():
            raise BadInput(f"{name} holds values that are not finite")
    data = {name: values.pop(f"{name}_data") for name in sorted(values, key=len)
            if pair_data and name in values and f"{name}_data" in values}
    return [Curve(name, times, model, data.get(name, np.full(len(times), np.nan)))
            for name, model in values.items()]


def read_row(cells: Sequence[str], count: int, line: int) -> list[float]:
    if len(cells) != count:
        raise BadInput(f"line {line} has {len(cells)} cells, but the header has {count}")
    try:
        return [float(cell.strip() or "nan") for cell in cells]
    except ValueError as error:
        raise BadInput(f"line {line}: {error}") from None


def read_csv_curves(path: Path) -> list[Curve]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        reader = csv.reader(stream)
        try:
            header: list[str] = next(reader, [])
            if header[:1] != ["t"] or len(set(header)) < len(header):
                raise BadInput("needs the header that --curves writes: t, then distinct names")
            rows = [read_row(cells, len(header), reader.line_num) for cells in reader if cells]
        except csv.Error as error:
            raise BadInput(f"line {reader.line_num}: {error}") from None
    if header in FIELD_HEADERS and len(rows) > 1 and rows[-2][0] == rows[-1][0]:
        raise BadInput("holds a field, and no curves; to draw it, solve with -o RESULT.h5")
    return as_curves(dict(zip(header, np.array(rows).T)), pair_data=True)


def select(curves: Sequence[Curve], names: Sequence[str]) -> list[Curve]:
    """Those of these names, in that order, or all if there are no names."""
    known = {curve.name: curve for curve in curves}
    for name in names:
        if name not in known:
            raise BadInput(f"has no curve {name}; it has {', '.join(known)}")
    return [known[name] for name in dict.fromkeys(names or known)]
