"""The memory of a fractional derivative, for a time loop of your own."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_array, as_count, as_number
from ._settings import Settings, dotted
from .errors import InvalidInput

ORDER_KEYS = ("equation.order", "equation.weight", "equation.tempering")


def derivative_settings(keys: Mapping[str, object], time_keys: str) -> Settings:
    """Refuses the keys of a problem that would have no effect on a derivative alone."""
    values = dotted(keys)
    allowed = [*ORDER_KEYS, *(f"time.{name}" for name in time_keys.split())]
    for key in values:
        if key not in allowed:
            raise InvalidInput(f"{key} has no meaning here; the keys are {', '.join(allowed)}")
    return Settings({"time.scheme": "l1"} | values)


class Step(NamedTuple):
    """At `time`, the derivative is `weight * u + history`."""

    time: float
    weight: float
    history: Array


class History:
    """Gives the Caputo derivative at each step of your loop, and keeps O(log steps) copies of u.

    `initial` has any shape. The keywords are `order`, `weight` and `tempering`, and the time mesh:
    `start`, `end`, `steps` and `grading`, or `nodes`; and `scheme`. Each weight of the scheme is
    kept to a relative `tolerance`. A History pickles, and then goes on with the same bits.

    This solves D^0.5 u = -u:

    >>> import fracheat
    >>> history = fracheat.History(order=0.5, initial=1.0, end=1, steps=400)
    >>> for m in range(1, history.steps + 1):
    ...     step = history.prepare(m)
    ...     history.commit(m, -step.history / (step.weight + 1))
    >>> print(f"{history.latest:.4f}, and exactly {fracheat.mittag_leffler(0.5, -1):.4f}")
    0.4276, and exactly 0.4276
    """

    def __init__(self, order: object, initial: ArrayLike, *, tolerance: float = 1e-9,
                 **keys: object) -> None:
        settings = derivative_settings({"order": order, **keys},
                                       "start end steps grading nodes scheme")
        if not any(key in ("time.steps", "time.nodes") for key, _ in settings.entries):
            raise InvalidInput("a History needs steps or nodes; to choose the steps as you go, use "
                               "History.adaptive")
        values = as_array("initial", initial)
        self._shape = values.shape
        self._core = _core.History.on_mesh(settings.entries, values.ravel(),
                                           as_number("tolerance", tolerance))

    @classmethod
    def adaptive(cls, order: object, initial: ArrayLike, *, shortest: float,
                 tolerance: float = 1e-9, **keys: object) -> "History":
        """For steps that you choose as you go, from `start` to `end`, with `prepare_at` and
        `commit_at`. None but the last may be shorter than `shortest`."""
        settings = derivative_settings({"order": order, **keys}, "start end scheme")
        values = as_array("initial", initial)
        history = cls.__new__(cls)
        history._shape = values.shape
        history._core = _core.History.adaptive(settings.entries, as_number("shortest", shortest),
                                               values.ravel(), as_number("tolerance", tolerance))
        return history

    @property
    def steps(self) -> int:
        """The number of steps in the mesh. For an adaptive History, the number so far."""
        return self._core.steps

    @property
    def completed(self) -> int:
        """The number of steps that have been committed."""
        return self._core.completed

    @property
    def time(self) -> float:
        """The time of the last committed step, or the start if there is none."""
        return self._core.time

    @property
    def latest(self) -> Array:
        """A copy of u at `time`."""
        return self._core.latest().reshape(self._shape)

    def prepare(self, step: int) -> Step:
        """The derivative at the next step, which is `completed + 1`. It changes nothing."""
        return self._shaped(*self._core.prepare(as_count("the step", step)))

    def commit(self, step: int, u: ArrayLike) -> None:
        """Adds the solution of that step to the memory."""
        self._core.commit(as_count("the step", step), self._flat(u))

    def prepare_at(self, time: float) -> Step:
        """For an adaptive History. To reject a step, prepare another."""
        return self._shaped(*self._core.prepare_at(as_number("the time", time)))

    def commit_at(self, time: float, u: ArrayLike) -> None:
        """For an adaptive History: adds the solution at that time to the memory."""
        self._core.commit_at(as_number("the time", time), self._flat(u))

    def mark_break(self) -> None:
        """Tells an adaptive History that the data jump or kink at `time`."""
        self._core.mark_break()

    def _shaped(self, time: float, weight: float, history: Array) -> Step:
        return Step(time, weight, history.reshape(self._shape))

    def _flat(self, u: ArrayLike) -> Array:
        values = as_array("u", u)
        if values.shape not in (self._shape, (math.prod(self._shape),)):
            raise InvalidInput(f"u has shape {values.shape}, but must have {self._shape}")
        return values.ravel()

    def __getstate__(self) -> tuple[tuple[int, ...], bytes]:
        return self._shape, self._core.save()

    def __setstate__(self, state: tuple[tuple[int, ...], bytes]) -> None:
        self._shape, self._core = state[0], _core.History.restore(state[1])

    def __repr__(self) -> str:
        return (f"<fracheat.History of shape {self._shape}, after {self.completed} of {self.steps} "
                f"steps, at t = {self.time:g}>")
