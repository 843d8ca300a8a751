"""The task graph of a trace, and how it would run on other numbers of cores."""

import heapq
import json
from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    stage: str
    seconds: float
    #: The places of the tasks that it waits for; all are earlier.
    after: list[int]


def read_trace(path: Path) -> list[Task]:
    events = json.loads(path.read_text())["traceEvents"]
    return [Task(event["cat"], event["dur"] / 1e6, event["args"]["after"]) for event in events]


def with_deep_rings(tasks: list[Task]) -> list[Task]:
    """Drops the waits for a place in a ring buffer, which the solver deepens for more threads."""
    return [task._replace(after=[]) if task.stage == "recycle" else task for task in tasks]


def work(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def critical_path(tasks: list[Task]) -> float:
    ends: list[float] = []
    for task in tasks:
        ends.append(task.seconds + max((ends[place] for place in task.after), default=0))
    return max(ends, default=0)


def simulate(tasks: list[Task], cores: int) -> float:
    """The seconds of a list schedule: a free core takes the ready task that was traced first."""
    followers: list[list[int]] = [[] for _ in tasks]
    for place, task in enumerate(tasks):
        for earlier in task.after:
            followers[earlier].append(place)
    waits = [len(task.after) for task in tasks]
    ready = [place for place, count in enumerate(waits) if count == 0]
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < cores:
            place = heapq.heappop(ready)
            heapq.heappush(running, (now + tasks[place].seconds, place))
        now, done = heapq.heappop(running)
        for place in followers[done]:
            waits[place] -= 1
            if waits[place] == 0:
                heapq.heappush(ready, place)
    return now
