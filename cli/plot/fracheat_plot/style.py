"""What a user can ask of a picture, and its text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure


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

    def new_figure(self) -> Any:
        figure = Figure(layout="constrained")
        figure.suptitle(as_text(self.title), parse_math=False)
        return figure

    def label(self, name: str, default: str | None = None) -> str:
        return as_text(self.labels.get(name, name if default is None else default))
