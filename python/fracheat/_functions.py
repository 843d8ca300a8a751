"""A user's function as data: what its arguments stand for, and its calls on batches of points."""

import contextvars
import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, if_numeric, refusal
from ._recording import Symbol, formula_of
from .errors import Error, InvalidInput

VARIABLES = ("x", "y", "z", "t", "u")
#: Formulas know these without being told, so they are no parameters.
BUILT_IN = ("e", "pi")


def required_arguments(function: Any) -> list[inspect.Parameter] | None:
    """The arguments without a default, or None if the signature does not show them."""
    unnamed = inspect.Parameter("_", inspect.Parameter.POSITIONAL_ONLY)
    if isinstance(function, np.ufunc):
        return [unnamed] * function.nin
    if isinstance(function, np.vectorize):
        return required_arguments(function.pyfunc)
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None
    required = [argument for argument in arguments if argument.default is argument.empty
                and argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)]
    if not required and any(argument.kind is argument.VAR_POSITIONAL for argument in arguments):
        return None
    # A spline calls its one argument x, even if it is a spline in time.
    is_plain = (inspect.isfunction(function) or inspect.ismethod(function)
                or isinstance(function, functools.partial))
    return [unnamed] if not is_plain and [a.name for a in required] == ["x"] else required


class Function:
    """The engine calls these methods, from any of its threads."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.required = required_arguments(function)
        #: The monitor of the present solve.
        self.monitor = _core.Monitor()
        #: The context of that solve, which the engine's threads do not inherit.
        self.context = contextvars.Context()

    def arguments(self, key: str, variables: str, constants: Sequence[str],
                  single_is_time: bool) -> list[str]:
        """The variable or parameter that each argument stands for.

        An argument named after a variable or a parameter stands for it. If none is named after a
        variable, the other arguments are the key's variables in order. If only t or u is named,
        the other arguments may be the coordinates.
        """
        offered = list(variables)
        coordinates = [name for name in offered if name in "xyz"]
        allowed = f"some of {', '.join(offered)}" if offered else "no variable"
        if self.required is None:
            if len(offered) > max(len(coordinates), 1):
                raise InvalidInput(f"{key} is a function that does not name its arguments; wrap it "
                                   f"in a lambda that takes {allowed}")
            return offered
        names = [argument.name for argument in self.required]
        known = {*VARIABLES, *constants} - {*BUILT_IN}
        unnamed = sum(name not in known for name in names)
        if any(name in VARIABLES for name in names):
            are_named = any(name in coordinates for name in names)
            free = coordinates if unnamed == len(coordinates) and not are_named else []
        elif single_is_time and unnamed == 1:
            free = ["t"]
        else:
            free = offered if unnamed >= len(coordinates) else []
        if unnamed > len(free) or any(name in VARIABLES and name not in offered for name in names):
            given = f"{unnamed} unnamed argument(s)" if "_" in names else ", ".join(names)
            raise InvalidInput(f"{key} is a function of {given}, but may take {allowed}, and "
                               "parameters; name its arguments so")
        remaining = iter(free)
        return [name if name in known else next(remaining) for name in names]

    def evaluate(self, key: str, arguments: Sequence[str], parameters: Sequence[tuple[str, float]],
                 times: Array, points: Array, unknowns: int) -> Array:
        """The values[time, point]. `points` has the rows x, y and z.

        With matrices, x is the index of one of the `unknowns`, and the function gives all of them.
        """
        if self.monitor.is_cancelled:
            raise Error("the solve was cancelled")
        width = unknowns or points.shape[1]
        in_space = unknowns > 0 or any(name in ("x", "y", "z") for name in arguments)
        variables = dict(zip("xyz", points), t=times[:, np.newaxis] if in_space else times)
        given = self._call(arguments, dict(parameters) | variables)
        values = if_numeric(given)
        if values is None:
            raise refusal(f"what the function of {key} gives", given, "real numbers")
        shape = (len(times), width) if in_space else (len(times),)
        try:
            values = np.broadcast_to(values, shape).reshape(len(times), -1)
        except ValueError:
            wanted = shape if "t" in arguments else shape[-1:]
            raise InvalidInput(f"the function of {key} gives shape {values.shape}, but must give "
                               f"a number or shape {wanted}") from None
        if unknowns:
            values = values[:, points[0].astype(np.intp)]
        return np.ascontiguousarray(np.broadcast_to(values, (len(times), points.shape[1])))

    def record(self, key: str, arguments: Sequence[str],
               parameters: Sequence[tuple[str, float]]) -> str:
        """A formula with the same values."""
        symbols = {name: Symbol(name, key) for name in VARIABLES}
        return formula_of(self._call(arguments, {**dict(parameters), **symbols}), key)

    def _call(self, arguments: Sequence[str], values: Mapping[str, Any]) -> Any:
        by_name = [a.name for a in self.required or [] if a.kind is a.KEYWORD_ONLY]
        given = [values[name] for name in arguments]
        count = len(given) - len(by_name)
        # Only one thread at a time can be in a context, so each call gets a copy.
        return self.context.copy().run(self.function, *given[:count],
                                       **dict(zip(by_name, given[count:])))
