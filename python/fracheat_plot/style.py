"""What a user can ask of a picture, and its text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure

from .results import BadInput


def as_text(argument: str) -> str:
    """Without what a picture cannot hold: control characters, and bytes that are not UTF-8."""
    return "".join(c if c.isprintable() or c in "\n\u00a0" else "\ufffd" for c in argument)


@dataclass(frozen=True)
class Style:
    title: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    log_time: bool = False
    # For fields.
    times: Sequence[float] = ()
    slices: Mapping[str, float] = field(default_factory=dict)
    own_scales: bool = False
    # For curves.
    log_values: bool = False
    after: float | None = None
    # With pyplot.figure, the picture can be shown on a screen.
    make_figure: Callable[..., Any] = Figure

    def check_labels(self, names: Sequence[str]) -> None:
        for name in self.labels:
            if name not in names:
                raise BadInput(f"--label names {name}, but must name one of {', '.join(names)}")

    def new_figure(self) -> Any:
        figure = self.make_figure(layout="constrained")
        figure.suptitle(as_text(self.title), parse_math=False)
        return figure

    def label(self, name: str, default: str | None = None) -> str:
        return as_text(self.labels.get(name, name if default is None else default))
