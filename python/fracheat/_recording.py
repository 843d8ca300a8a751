"""Records what a function does to its arguments, as a formula.

Newton's method evaluates a function of u at one point after another, and so does the assembly of a
coefficient that changes in time. Calling Python for each would be hundreds of times too slow. So
such a function is called once, with symbols in place of arrays, and the engine runs the formula.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ._arrays import as_array, if_numeric
from .errors import InvalidInput

#: The engine's limit is lower. This one stops a loop that doubles the text before memory runs out.
LONGEST_FORMULA = 1_000_000

SAME_NAMES = ("sin cos tan sinh cosh tanh exp expm1 log log1p log2 log10 sqrt cbrt sign floor ceil "
              "erf erfc gamma").split()
OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "true_divide": "/",
             "power": "^", "float_power": "^", "less": "<", "less_equal": "<=", "greater": ">",
             "greater_equal": ">=", "equal": "==", "not_equal": "!=", "logical_and": "&&",
             "bitwise_and": "&&", "logical_or": "||", "bitwise_or": "||"}
#: The formula for each ufunc of numpy and scipy.special.
UFUNCS = {
    **{name: name + "({0})" for name in SAME_NAMES},
    **{"arc" + name: "a" + name + "({0})" for name in "sin cos tan sinh cosh tanh".split()},
    **{name: "({0} " + sign + " {1})" for name, sign in OPERATORS.items()},
    "absolute": "abs({0})", "fabs": "abs({0})", "negative": "(-{0})", "positive": "{0}",
    "square": "({0}^2)", "reciprocal": "(1 / {0})", "exp2": "(2^{0})", "gammaln": "lgamma({0})",
    "arctan2": "atan2({0}, {1})", "hypot": "hypot({0}, {1})", "remainder": "mod({0}, {1})",
    "maximum": "max({0}, {1})", "minimum": "min({0}, {1})", "fmax": "max({0}, {1})",
    "fmin": "min({0}, {1})", "floor_divide": "floor({0} / {1})", "logical_not": "({0} == 0)",
    "invert": "({0} == 0)", "heaviside": "({0} == 0 ? {1} : ({0} > 0))",
    "expit": "(1 / (1 + exp(-{0})))",
}
#: On integers, these do not do what their formulas say.
NOT_FOR_INTEGERS = ("bitwise_and", "bitwise_or", "invert", "reciprocal")


def cannot_record(key: str, what: str) -> InvalidInput:
    return InvalidInput(
        f"the function of {key} {what}. A function of u, or a coefficient that depends on t, is "
        "recorded as a formula. It may use arithmetic, comparisons, numpy's elementary functions, "
        f"and np.{', np.'.join(FUNCTIONS)}")


def formula_of(value: Any, key: str) -> str:
    if isinstance(value, Symbol):
        return value.formula
    array = if_numeric(value)
    if array is None or array.size != 1 or math.isnan(array.item()):
        raise cannot_record(key, "holds or gives an array, NaN, or something that is no number")
    number = min(max(array.item(), -sys.float_info.max), sys.float_info.max)
    return f"({number!r})" if math.copysign(1, number) < 0 else repr(number)


def refused(what: str) -> Callable[..., NoReturn]:
    def refuse(symbol: "Symbol", *arguments: object, **options: object) -> NoReturn:
        raise cannot_record(symbol.key, what)
    return refuse


class Symbol(NDArrayOperatorsMixin):
    """Stands for an array of values of a formula.

    A formula has only real numbers, but numpy's operations depend on the type: the sum of two
    booleans is their `or`. So a symbol also has the type that its array would have.
    """

    def __init__(self, formula: str, key: str, dtype: Any = np.float64) -> None:
        if len(formula) > LONGEST_FORMULA:
            raise cannot_record(key, "has too many operations")
        self.formula = formula
        self.key = key
        self.dtype: np.dtype[Any] = np.dtype(dtype)

    def __repr__(self) -> str:
        return f"<formula {self.formula}>"

    def combine(self, pattern: str, *operands: Any) -> "Symbol":
        return Symbol(pattern.format(*(formula_of(x, self.key) for x in operands)), self.key)

    def like(self, function: Callable[..., Any], pattern: str, *operands: Any) -> "Symbol":
        """As `combine`, in the type that `function` gives. Raises what numpy does if it refuses the
        types of the operands."""
        result = self.combine(pattern, *operands)
        with np.errstate(all="ignore"):
            return result.held_as(np.asarray(function(*map(sample_of, operands))).dtype)

    def held_as(self, dtype: Any) -> "Symbol":
        """The values, which are whole if the type is, in an array of that type."""
        kind = np.dtype(dtype).kind
        if kind not in "bifO":
            raise cannot_record(self.key, f"converts to {np.dtype(dtype)}")
        return Symbol(self.formula, self.key, np.float64 if kind in "fO" else dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        (out,) = options.pop("out", [None])
        if method != "__call__" or options or ufunc.__name__ not in UFUNCS:
            raise cannot_record(self.key, f"uses {ufunc.__name__} in a way that no formula can")
        result = self.like(ufunc, UFUNCS[ufunc.__name__], *operands)
        if result.dtype.kind == "b" and ufunc is np.add:
            result = self.like(ufunc, UFUNCS["logical_or"], *operands)
        if result.dtype.kind == "i" and ufunc.__name__ in NOT_FOR_INTEGERS:
            raise cannot_record(self.key, f"uses {ufunc.__name__} on integers")
        if out is None:
            return result
        if not isinstance(out, Symbol):
            raise cannot_record(self.key, "writes into an array")
        if not np.can_cast(result.dtype, out.dtype, "same_kind"):
            raise cannot_record(self.key, f"writes {result.dtype} into an array of {out.dtype}")
        out.formula = result.formula
        return out

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function.__name__ not in FUNCTIONS:
            raise cannot_record(self.key, f"uses np.{function.__name__}")
        return FUNCTIONS[function.__name__](self, *arguments, **options)

    def __setitem__(self, where: Any, value: Any) -> None:
        """As in `rate[u < 0] = 0`."""
        if not isinstance(where, Symbol) or where.dtype.kind != "b":
            raise cannot_record(self.key, "takes single elements")
        self.formula = FUNCTIONS["where"](self, where, value, self).astype(self.dtype).formula

    def copy(self) -> "Symbol":
        return self.held_as(self.dtype)

    def astype(self, dtype: Any) -> "Symbol":
        casts = {"fb": "({0} != 0)", "ib": "({0} != 0)", "fi": "(sign({0}) * floor(abs({0})))"}
        pattern = casts.get(self.dtype.kind + np.dtype(dtype).kind, "{0}")
        return self.combine(pattern, self).held_as(dtype)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        raise cannot_record(self.key, f"uses .{name} of an array")

    __bool__ = refused("has an `if`, `and`, `min` or the like on an array")
    __float__ = __int__ = refused("converts an array to one number, as the module math does")
    __getitem__ = __len__ = __iter__ = refused("takes single elements")
    __array__ = refused("passes its arguments to code that needs their values")


def sample_of(operand: Any) -> Any:
    return np.ones(1, operand.dtype) if isinstance(operand, Symbol) else operand


def full_like(symbol: Symbol, a: Any, fill_value: Any, dtype: Any = None) -> Symbol:
    return symbol.combine("{}", fill_value).astype(a.dtype if dtype is None else dtype)


def clip(symbol: Symbol, values: Any, a_min: Any = None, a_max: Any = None,
         min: Any = None, max: Any = None) -> Any:
    values = values.copy() if isinstance(values, Symbol) else values
    for name, bound in (("maximum", a_min if min is None else min),
                        ("minimum", a_max if max is None else max)):
        if bound is not None:
            values = symbol.like(getattr(np, name), UFUNCS[name], values, bound)
    return values


def interp(symbol: Symbol, x: Any, xp: Any, fp: Any, **options: Any) -> Symbol:
    """Records np.interp as a sum of ramps, one for each interval between its knots."""
    knots, values = as_array("np.interp's xp", xp), as_array("np.interp's fp", fp)
    if options or knots.ndim != 1 or knots.shape != values.shape or (np.diff(knots) <= 0).any():
        raise cannot_record(symbol.key, "uses np.interp with options, or knots that do not rise")
    ramps = [symbol.combine("{0} * (min(max({1}, {2}), {3}) - {2})", slope, x, low, high).formula
             for slope, low, high in zip(np.diff(values) / np.diff(knots), knots, knots[1:])]
    return Symbol(f"({' + '.join([formula_of(values[0], symbol.key), *ramps])})", symbol.key)


def polyval(symbol: Symbol, p: Any, x: Any) -> Any:
    total: Any = 0
    for coefficient in p:
        total = total * x + coefficient
    return total


#: Each takes a symbol, and then the arguments of the numpy function of that name.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "where": lambda symbol, *operands: symbol.like(np.where, "({} ? {} : {})", *operands),
    "clip": clip,
    "interp": interp,
    "polyval": polyval,
    "zeros_like": lambda symbol, a, dtype=None: full_like(symbol, a, 0, dtype),
    "ones_like": lambda symbol, a, dtype=None: full_like(symbol, a, 1, dtype),
    "full_like": full_like,
}
