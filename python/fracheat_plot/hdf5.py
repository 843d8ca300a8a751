"""Reads the field or the curves of an .h5 result."""

from typing import Any

import h5py
import numpy as np

from .curves import Curve, as_curves
from .results import BadInput, Result, as_result

FORMAT_VERSION = 2


def check_version(file: Any) -> None:
    version = file.attrs.get("format_version")
    if not isinstance(version, np.integer):
        raise BadInput("is not a result of fracheat: it lacks format_version")
    if version > FORMAT_VERSION:
        raise BadInput(f"has format version {version}, which needs a newer fracheat-plot")


def read_result(file: Any) -> Result:
    check_version(file)
    u = file.get("u")
    if not isinstance(u, h5py.Dataset):
        raise BadInput("is not a result of fracheat: it lacks u")
    coordinates = {name: np.asarray(file[name], float) for name in "txyz" if name in file}
    return as_result(u, coordinates, file.get("active"))


def read_hdf5_curves(file: Any) -> list[Curve]:
    check_version(file)
    group = file.get("curves")
    if not isinstance(group, h5py.Group):
        raise BadInput("has no curves; solve a problem with a table [observe]")
    return as_curves({name: np.asarray(column, float) for name, column in group.items()})
