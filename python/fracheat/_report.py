"""What a solve or a fit did."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .errors import Note


class Report(Mapping[str, Any]):
    """The members of the command's `--json`, by key or as attributes. It prints as the command's
    summary.

    >>> import fracheat
    >>> report = fracheat.solve(order=0.5, initial=1, reaction=1, end=1, steps=100).report
    >>> report.time.steps, report["time"]["scheme"], report.notes
    (100, 'l1', [])
    """

    def __init__(self, members: Mapping[str, Any], summary: str = "") -> None:
        self._members = dict(members)
        self._summary = summary

    @classmethod
    def from_json(cls, text: str, summary: str) -> "Report":
        return cls(json.loads(text, object_hook=cls), summary.rstrip())

    def __getitem__(self, name: str) -> Any:
        return self._members[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._members:
            raise AttributeError(f"the report has no {name}")
        return self._members[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._members]

    def __repr__(self) -> str:
        return self._summary or repr(self._members)


def warn_of(notes: Iterable[str], stacklevel: int) -> None:
    for note in notes:
        warnings.warn(note, Note, stacklevel=stacklevel + 1)
