"""Small pictures of tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from .tables import Row


@dataclass
class Panel:
    """Column `y` against column `x`, with a line for each value of the columns `by`."""

    title: str
    rows: list[Row]
    x: str
    y: str
    by: tuple[str, ...]
    log_y: bool = True
    x_base: int = 2

    def draw(self, axes: Any) -> None:
        lines: dict[str, list[Row]] = {}
        for row in self.rows:
            lines.setdefault(", ".join(str(row[key]) for key in self.by), []).append(row)
        for n, (label, rows) in enumerate(lines.items()):
            axes.plot([row[self.x] for row in rows], [row[self.y] for row in rows], label=label,
                      marker="os^vD"[n % 5], markersize=4, fillstyle="none", linewidth=1.2)
        axes.set(title=self.title, xlabel=self.x, ylabel=self.y)
        axes.set_xscale("log", base=self.x_base)
        if self.log_y:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
        if len(ticks := sorted({row[self.x] for row in self.rows})) <= 5 and self.x_base == 2:
            axes.set_xticks(ticks, [str(tick) for tick in ticks])
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncol": 2}
        axes.legend(title=", ".join(self.by), fontsize=8, title_fontsize=8,
                    **(below if len(lines) > 4 else {}))


def new_figure(columns: int, rows: int = 1, height: float = 3.3) -> Any:
    return Figure(figsize=(4.3 * columns, height * rows), layout="constrained")


def save(figure: Any, path: Path) -> None:
    figure.savefig(path, dpi=90)
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


def plot(path: Path, *panels: Panel, rows: int = 1, height: float = 3.3) -> None:
    columns = len(panels) // rows
    figure = new_figure(columns, rows, height)
    for n, panel in enumerate(panels):
        panel.draw(figure.add_subplot(rows, columns, n + 1))
    save(figure, path)
