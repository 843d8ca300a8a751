"""Checks of plain arguments, and arrays as the engine takes them."""

import numbers
import os
import reprlib
from collections import deque
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from .errors import InvalidInput

Array = NDArray[np.float64]
Path = Union[str, "os.PathLike[str]"]

#: No array of numpy has more.
MOST_DIMENSIONS = 64


def refusal(name: str, value: object, allowed: str) -> InvalidInput:
    return InvalidInput(f"{name} is {reprlib.repr(value)}, but must be {allowed}")


def unwrapped(value: Any, sorts_axes: bool, depth: int = 0) -> Any:
    """Applies what np.asarray would drop, at any depth: masks, and the names of axes."""
    if depth > MOST_DIMENSIONS:
        raise ValueError("the lists are nested too deep")
    if isinstance(value, (list, tuple, deque)):
        if all(issubclass(kind, numbers.Real) for kind in set(map(type, value))):
            return value
        return [unwrapped(member, sorts_axes, depth + 1) for member in value]
    array = np.asanyarray(value)
    if isinstance(array, np.ma.MaskedArray) and array.dtype.kind in "biufO":
        return np.where(array.mask, np.nan, array.data)
    names = getattr(value, "dims", None) if sorts_axes else None
    if isinstance(names, tuple) and names and set(names) <= {"x", "y", "z"}:
        return array.transpose(np.argsort(names))
    return array


def if_numeric(value: Any, sorts_axes: bool = False) -> Array | None:
    """The value as float64 in C order, with NaN for what is masked. None unless it is real numbers
    in a regular shape. With `sorts_axes`, axes that xarray names x, y and z come in that order."""
    try:
        array = np.asarray(unwrapped(value, sorts_axes))
    except (TypeError, ValueError):
        return None
    if array.dtype.kind not in "biuf" and not (
            array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat)):
        return None
    try:
        result: Array = np.require(array, np.float64, ["C", "ALIGNED"])
    except OverflowError:  # Python's integers have no bound.
        return None
    return result


def as_array(name: str, value: object) -> Array:
    array = if_numeric(value)
    if array is None:
        raise refusal(name, value, "real numbers")
    return array


def as_number(name: str, value: object) -> float:
    array = if_numeric(value)
    if array is None or array.ndim != 0:
        raise refusal(name, value, "a number")
    return float(array)


def as_count(name: str, value: object, most: int = 2**52) -> int:
    if not isinstance(value, numbers.Integral) or not 0 <= int(value) <= most:
        raise refusal(name, value, f"a whole number from 0 to {most}")
    return int(value)


def as_path(name: str, value: Path) -> str:
    if not isinstance(value, (str, os.PathLike)) or "\0" in os.fsdecode(value):
        raise refusal(name, value, "the name of a file")
    return os.fsdecode(value)


def as_problem_file(file: Path | None) -> str | None:
    return None if file is None else as_path("the problem file", file)
