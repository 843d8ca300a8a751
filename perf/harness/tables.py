"""What an experiment finds, and its form in Markdown."""

from dataclasses import dataclass, field
from typing import Any

from .lab import Run

Row = dict[str, Any]


@dataclass
class Table:
    title: str
    note: str = ""
    rows: list[Row] = field(default_factory=list)
    #: The values that are out of tolerance. Times are never among them.
    failures: list[str] = field(default_factory=list)

    def expect(self, what: str, value: float, expected: float, tolerance: float) -> None:
        if not abs(value - expected) <= tolerance:
            self.failures.append(f"{self.title}: {what} is {value:.4g}, "
                                 f"not within {tolerance:.2g} of {expected:.4g}")

    def markdown(self) -> str:
        columns = list(dict.fromkeys(column for row in self.rows for column in row
                                     if row[column] is not None))
        lines = [columns, ["---"] * len(columns)]
        lines += [[cell(row.get(column)) for column in columns] for row in self.rows]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        failures = [f"**Out of tolerance.** {failure}" for failure in self.failures]
        return "\n\n".join(filter(None, [f"## {self.title}", self.note, grid, *failures])) + "\n"


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:#.3g}"
    return "" if value is None else str(value)


def measures(run: Run) -> Row:
    """The columns that stand wherever a time does."""
    return {"threads": run.threads, "seconds": run.seconds, "best of": run.best_of,
            "error": run.error, "peak MB": run.peak_bytes / 1e6}


def verdict(what: str, case: object, value: float, *, least: float = 0, most: float = 0) -> Row:
    return {"what": what, "case": str(case), "measured": value,
            "target": f"at least {least}" if least else f"at most {most}",
            "met": value >= least if least else value <= most}
