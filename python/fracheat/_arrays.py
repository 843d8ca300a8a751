"""Checks of plain arguments, and arrays as the engine takes them."""

import numbers
import os
import reprlib
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from .errors import InvalidInput

Array = NDArray[np.float64]
Path = Union[str, "os.PathLike[str]"]


def refusal(name: str, value: object, allowed: str) -> InvalidInput:
    return InvalidInput(f"{name} is {reprlib.repr(value)}, but must be {allowed}")


def if_numeric(value: Any) -> Array | None:
    """The value as float64 in C order, with NaN for what is masked. None unless it is real numbers
    in a regular shape."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return None
    if array.dtype.kind not in "biuf" and not (
            array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat)):
        return None
    try:
        result: Array = np.require(array, np.float64, ["C", "ALIGNED"])
    except OverflowError:  # Python's integers have no bound.
        return None
    if isinstance(value, np.ma.MaskedArray):
        result = np.require(np.where(value.mask, np.nan, result), np.float64, ["C"])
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
