"""A picture of one iteration's task graph, from a real trace."""

from collections.abc import Iterator

from .lab import Lab
from .plots import new_figure, save
from .problems import Size, patch, solver
from .schedule import Task
from .tables import Table

TREE = ("sum moments", "merge moments", "hand down")


def first_iteration(tasks: list[Task]) -> dict[int, Task]:
    """By index. It ends where the calling thread takes over again."""
    first = next(index for index, task in enumerate(tasks) if task.stage == TREE[0])
    end = next(index for index in range(first, len(tasks)) if tasks[index].stage == "control")
    return {index: tasks[index] for index in range(first, end) if tasks[index].stage != "recycle"}


def row_of(task: Task) -> str:
    if task.stage in TREE:
        return f"{task.stage}, {task.steps[1] - task.steps[0] + 1} steps"
    return f"{task.stage}, level {task.level}"


def order_rows(tasks: list[Task]) -> list[str]:
    """Up the tree, down again, and then the stages in the order in which they first ran."""
    def rank(task: Task) -> tuple[int, int]:
        if task.stage not in TREE:
            return 2, 0
        steps = task.steps[1] - task.steps[0]
        return (1, -steps) if task.stage == "hand down" else (0, steps)

    return list(dict.fromkeys(row_of(task) for task in sorted(tasks, key=rank)))


def task_graph(lab: Lab) -> Iterator[Table]:
    size = Size(1, 64, 128)
    # From a zero guess, the first iteration has a product with R too.
    problem = patch(size) | solver(method="wrmg", grain=0, guess="zero")
    tasks = first_iteration(lab.trace(problem, 1, "--plan-for", "128")[1])
    rows = order_rows(list(tasks.values()))
    where = {index: (sum(task.steps) / 2, rows.index(row_of(task)))
             for index, task in tasks.items()}
    edges = [(where[earlier], where[index]) for index, task in tasks.items()
             for earlier in task.after if earlier in tasks]

    figure = new_figure(2, height=6.5)
    axes = figure.add_subplot()
    for tail, head in edges:
        axes.annotate("", head, tail, zorder=1, arrowprops={
            "arrowstyle": "->", "color": "0.55", "linewidth": 0.7, "shrinkA": 5, "shrinkB": 5})
    axes.scatter(*zip(*where.values()), zorder=2, s=60,
                 c=["C1" if task.stage in TREE else "C0" for task in tasks.values()])
    axes.set_yticks(range(len(rows)), rows)
    axes.set(title=f"One iteration of wrmg on {size}, at grain 0", xlabel="time step",
             ylim=(len(rows) - 0.5, -0.5))
    save(figure, lab.out / "task-graph.png")
    yield Table("The graph in the picture", rows=[{"tasks": len(tasks), "edges": len(edges)}])
