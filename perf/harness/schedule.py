"""The task graph of a trace: how it ran, and how it would run on other numbers of cores."""

import heapq
import json
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    stage: str
    seconds: float
    #: The indices of the tasks that it waits for; all are earlier.
    after: list[int]
    start: float = 0
    level: int = 0
    tile: int = 0
    #: The first and last step of its node in the H-matrix tree.
    steps: tuple[int, int] = (0, 0)


def read_trace(path: Path) -> list[Task]:
    return [Task(event["cat"], event["dur"] / 1e6, event["args"]["after"], event["ts"] / 1e6,
                 event["args"]["level"], event["args"]["tile"],
                 (event["args"]["first_step"], event["args"]["last_step"]))
            for event in json.loads(path.read_text())["traceEvents"]]


def with_overhead(tasks: list[Task], seconds: float) -> list[Task]:
    return [task._replace(seconds=task.seconds + seconds) for task in tasks]


def work(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def critical_path(tasks: list[Task]) -> list[Task]:
    """The chain of tasks that takes longest, from its last back to its first."""
    ends: list[float] = []
    for task in tasks:
        ends.append(task.seconds + max((ends[index] for index in task.after), default=0))
    path: list[Task] = []
    candidates = list(range(len(tasks)))
    while candidates:
        path.append(tasks[max(candidates, key=ends.__getitem__)])
        candidates = path[-1].after
    return path


def by_stage(tasks: list[Task]) -> dict[str, float]:
    """The seconds of each stage, the longest first."""
    seconds: dict[str, float] = defaultdict(float)
    for task in tasks:
        seconds[task.stage] += task.seconds
    return dict(sorted(seconds.items(), key=lambda item: -item[1]))


def idle_by_stage(tasks: list[Task], threads: int) -> dict[str, float]:
    """Shares the time of idle threads among the tasks that ran meanwhile.

    Time in which none ran goes to "between tasks".
    """
    events = sorted((time, change, task.stage) for task in tasks
                    for time, change in ((task.start, 1), (task.start + task.seconds, -1)))
    idle: dict[str, float] = defaultdict(float)
    running: dict[str, int] = defaultdict(int)
    for (time, change, stage), (later, _, _) in zip(events, events[1:]):
        running[stage] += change
        busy = sum(running.values())
        if busy <= 0:
            idle["between tasks"] += threads * (later - time)
            continue
        for name, count in running.items():
            idle[name] += max(threads - busy, 0) * (later - time) * count / busy
    return dict(idle)


def simulate(tasks: list[Task], cores: int) -> float:
    """The seconds of a list schedule: a free core takes the ready task that was traced first."""
    followers: list[list[int]] = [[] for _ in tasks]
    for index, task in enumerate(tasks):
        for earlier in task.after:
            followers[earlier].append(index)
    waits = [len(task.after) for task in tasks]
    ready = [index for index, count in enumerate(waits) if count == 0]
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < cores:
            index = heapq.heappop(ready)
            heapq.heappush(running, (now + tasks[index].seconds, index))
        now, done = heapq.heappop(running)
        for index in followers[done]:
            waits[index] -= 1
            if waits[index] == 0:
                heapq.heappush(ready, index)
    return now
