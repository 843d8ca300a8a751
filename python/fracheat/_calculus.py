"""The Mittag-Leffler function, and the Caputo derivative of sampled values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_array, refusal
from ._history import derivative_settings
from ._recording import Symbol
from .errors import InvalidInput

#: The engine gets the values in batches of this size, so that Ctrl-C can act between them.
VALUES_AT_ONCE = 4096


def mittag_leffler(alpha: ArrayLike, *arguments: ArrayLike, beta: ArrayLike | None = None) -> Any:
    """E_{alpha,beta}(z), the sum of z^k / Gamma(alpha k + beta), for real z, to about 1e-13.

    Call it as `(alpha, z)`, as `(alpha, beta, z)` like a formula's `ml`, or with `beta=`. The
    arguments broadcast, and numbers give a number.

    >>> import fracheat
    >>> fracheat.mittag_leffler(1, [0, 1]).round(6).tolist()
    [1.0, 2.718282]
    >>> print(f"{fracheat.mittag_leffler(1, 2, 1):.6f}")
    1.718282
    """
    if len(arguments) not in ((1, 2) if beta is None else (1,)):
        raise TypeError("mittag_leffler takes (alpha, z) or (alpha, beta, z)")
    if beta is None:
        beta = arguments[0] if len(arguments) == 2 else 1
    operands: dict[str, Any] = {"alpha": alpha, "beta": beta, "z": arguments[-1]}
    for operand in operands.values():
        if isinstance(operand, Symbol):
            return operand.combine("ml({}, {}, {})", *operands.values())
    arrays = np.broadcast_arrays(*(as_array(name, value) for name, value in operands.items()))
    values = np.empty(arrays[0].shape)
    for first in range(0, values.size, VALUES_AT_ONCE):
        some = slice(first, first + VALUES_AT_ONCE)
        values.flat[some] = _core.mittag_leffler(*(array.flat[some] for array in arrays))
    return values[()]


def caputo_derivative(order: object, t: ArrayLike, values: ArrayLike, *, axis: int = 0,
                      **keys: object) -> Array:
    """The derivative of values that are sampled at increasing times, in O(n log n) work.

    Time runs along `axis`. The result has the shape of the values, and is 0 at the first time. The
    keywords are `scheme`, which is "l1" or "l2", `weight` and `tempering`.

    >>> import fracheat, numpy as np
    >>> t = np.linspace(0, 1, 11)
    >>> print(f"{fracheat.caputo_derivative(0.5, t, t)[-1]:.6f} {2 / np.sqrt(np.pi):.6f}")
    1.128379 1.128379
    """
    settings = derivative_settings({"order": order, **keys}, "scheme")
    entries = [*settings.entries, ("time.end", _core.Entry.number(1))]  # Only the order is read.
    times, samples = as_array("t", t), as_array("values", values)
    if not isinstance(axis, (int, np.integer)) or not -samples.ndim <= axis < samples.ndim:
        raise refusal("axis", axis, f"an axis of the values, which have shape {samples.shape}")
    if times.shape != (samples.shape[axis],):
        raise InvalidInput(f"t has shape {times.shape}, but must have a time for each index along "
                           f"axis {axis} of the values, which have shape {samples.shape}")
    samples = np.ascontiguousarray(np.moveaxis(samples, axis, 0))
    derivative = _core.caputo_derivative(entries, times, samples)
    return np.moveaxis(derivative.reshape(samples.shape), 0, axis)
