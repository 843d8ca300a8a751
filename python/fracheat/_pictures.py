"""Draws with the code of fracheat-plot. matplotlib is imported only when a picture is asked for."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fracheat_plot.curves import as_curves
from fracheat_plot.results import BadInput, as_result

from ._arrays import Array
from .errors import InvalidInput


def as_keyword(option: re.Match[str]) -> str:
    """The keyword for an option of fracheat-plot."""
    return {"label": "labels", "slice": "slices"}.get(option[1], option[1].replace("-", "_"))


def drawn(draw: Callable[[Any], Any], options: Mapping[str, Any]) -> Any:
    """The figure that `draw` makes in the style of these options."""
    try:
        from matplotlib import pyplot

        from fracheat_plot.style import Style
    except ImportError as missing:
        raise ImportError("plot needs matplotlib: pip install matplotlib") from missing
    older = set(pyplot.get_fignums())
    try:
        return draw(Style(make_figure=pyplot.figure, **options))
    except BadInput as error:
        for number in set(pyplot.get_fignums()) - older:
            pyplot.close(number)
        message = re.sub(r"--([a-z-]+)", as_keyword, str(error))
        raise InvalidInput(re.sub("^has ", "the result has ", message)) from None


def draw_field(values: Array, coordinates: dict[str, Array], active: Any, times: Sequence[float],
               **options: Any) -> Any:
    def draw(style: Any) -> Any:
        from fracheat_plot.field_picture import MAX_TIMES, FieldPicture
        if len(times) > MAX_TIMES:
            raise BadInput(f"times takes at most {MAX_TIMES} times")
        return FieldPicture(as_result(values, coordinates, active), style).figure

    return drawn(draw, {"times": times, **options})


def draw_curves(columns: Mapping[str, Array], names: Sequence[str], pair_data: bool,
                **options: Any) -> Any:
    def draw(style: Any) -> Any:
        from fracheat_plot import curve_picture
        if not columns:
            raise BadInput("has no curves; solve with observe={...}")
        return curve_picture.draw_curves(as_curves(columns, pair_data), names, style)

    return drawn(draw, options)
