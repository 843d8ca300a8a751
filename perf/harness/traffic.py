"""A model of the bytes that a solve moves to and from memory, if no cache keeps any."""

from .lab import Run
from .problems import Size
from .schedule import Task

#: For each value of a level, in a V(1,1) cycle in single precision: two sweeps that each read two
#: fields and write one, the defect on half of the points, and the two transfers.
CYCLE = 2 * 12 + 4 + 4 + 6
#: For each value of the finest level: the residual reads u, and the correction reads and writes it.
RESIDUAL_AND_CORRECTION = 12 + 20
#: The first touch of the result, and the copy into it.
RESULT = 8 + 16


def history_bytes(rank: int) -> float:
    """For each value of a march: its right side, and its share of its leaf's near and far field."""
    return 8 * (9.5 + (50 + 34 + 2 * rank) / 16)


def bytes_of_krylov(size: Size, run: Run, tasks: list[Task]) -> float:
    """Each new vector reads those before it three times, and every 256 steps read them all."""
    levels, vectors = run.report["levels"], run.report["basis_size"]
    cycles = sum(task.stage == "correct" and task.tile == 0 for task in tasks)
    basis = 8 * vectors * (1.5 * vectors + size.steps / 256)
    return float(cycles * (CYCLE * sum(levels) + RESIDUAL_AND_CORRECTION * levels[0])
                 + (basis + RESULT * size.steps) * levels[0])


def bytes_moved(size: Size, run: Run, tasks: list[Task]) -> float:
    levels = run.report["levels"]
    if run.report["method"] == "krylov":
        return bytes_of_krylov(size, run, tasks)
    # Each cycle corrects the first tile once on every step that it works on.
    slices = sum(task.steps[1] - task.steps[0] + 1 for task in tasks
                 if task.stage == "correct" and task.tile == 0)
    cycles = slices * (CYCLE * sum(levels) + RESIDUAL_AND_CORRECTION * levels[0])
    marches = run.report["method"] == "march"
    once = RESULT + (history_bytes(run.report["hmatrix"]["max_rank"]) if marches else 0)
    return float(cycles + once * levels[0] * size.steps)
