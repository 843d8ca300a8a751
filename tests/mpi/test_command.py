"""The command under the launcher that the variable MPIRUN names."""

import json
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FRACHEAT = os.environ["FRACHEAT"]
RESULTS = ["-o", "u.npy", "-o", "u.h5", "-o", "u.csv"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def launch(*words, status=0, **options):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, timeout=120,
                          stdin=subprocess.DEVNULL, **options)
    assert done.returncode == status, done.stderr
    return done


def run(ranks, *words, **options):
    launcher = [os.environ["MPIRUN"], "-n", ranks] if ranks else []
    return launch(*launcher, FRACHEAT, *words, **options)


def example(name, *settings):
    return [EXAMPLES / f"{name}.toml", *(word for s in settings for word in ("--set", s))]


def complaint(done):
    assert done.stdout == ""
    [line] = done.stderr.splitlines()
    return line


@pytest.mark.parametrize("ranks, name, cells, steps, method", [
    (2, "relaxation", 300001, 2, "wrmg"), (3, "square", 37, 20, "march"),
    (4, "square", 600, 2, "wrmg"), (4, "cube", 13, 99, "march"), (4, "allen-cahn", 21, 40, "wrmg"),
    (4, "relaxation", 2, 5, "wrmg"), (1, "square", 8, 5, "wrmg")])
def test_the_files_are_those_of_one_process(ranks, name, cells, steps, method):
    grading = 1.2 if name == "allen-cahn" else "optimal"  # Its late steps must stay short.
    problem = example(name, f"space.cells={cells}", f"time.steps={steps}",
                      f"solver.method={method}", f"time.grading={grading}")
    alone = json.loads(run(0, "solve", *problem, *RESULTS, "--json").stdout)
    expected = {path.name: path.read_bytes() for path in Path().iterdir()}
    Path("split").mkdir()
    split = json.loads(run(ranks, "solve", *problem, *RESULTS, "--json", cwd="split").stdout)
    assert sorted(expected) == sorted(os.listdir("split")) == ["u.csv", "u.h5", "u.npy", "u.xdmf"]
    assert [name for name in expected if Path("split", name).read_bytes() != expected[name]] == []
    assert split["ranks"] == ranks
    for key in ("iterations", "unknowns", "levels", "max_error", "notes"):
        assert split.get(key) == alone.get(key)


SQUARE = "space = { x = [0, 1], y = [0, 1], cells = 14"
TRANSPORT = {
    "flow": SQUARE + ' }\nequation.velocity = ["20 * (0.5 - y)", "20 * (x - 0.5)"]',
    "mask": SQUARE + ', active = "hypot(x - 0.4, y - 0.5) < 0.35" }\nboundary.walls.dirichlet = 0',
    "cylinder": SQUARE + ', geometry = "cylindrical" }',
    "no space": "equation.reaction = 1",
    "diffusivity in u": SQUARE + ' }\nequation.diffusivity = "0.1 + u"',
}


@pytest.mark.parametrize("name", TRANSPORT)
def test_transport_gives_what_one_process_gives(name):
    Path("p.toml").write_text("equation.order = 0.6\nequation.initial = 1\n"
                              "time = { end = 0.1, steps = 8 }\n" + TRANSPORT[name])
    for ranks in 0, 3:
        run(ranks, "solve", "p.toml", "-o", f"{ranks}.npy")
    np.testing.assert_allclose(np.load("3.npy"), np.load("0.npy"), rtol=0, atol=1e-8)


def test_curves_of_each_kind_are_those_of_one_process():
    Path("p.toml").write_text(SQUARE + """, active = "hypot(x - 0.6, y - 0.5) > 0.2" }
        equation = { order = 0.6, initial = "1 + x * y", capacity = "1 + y", source = "t" }
        boundary = { y_max = { flux = "1 - u^4" }, walls = { dirichlet = "t" } }
        time = { end = 0.1, steps = 8 }
        [observe]
        probe = { point = [0.33, 0.52] }
        spot = { mean = "hypot(x - 0.4, y - 0.4) < 0.3" }
        amount = { total = 1 }
        held = { flux = "y_min" }
        radiated = { flux = "y_max" }
        walls = { flux = "walls" }""")
    for ranks in 0, 3:
        run(ranks, "solve", "p.toml", "--curves", f"{ranks}.csv")
    alone, split = (np.loadtxt(f"{ranks}.csv", delimiter=",", skiprows=1) for ranks in (0, 3))
    assert alone.shape == (9, 7)
    np.testing.assert_allclose(split, alone, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("method", ["march", "krylov"])
def test_no_rank_holds_the_field_while_it_is_written(method):
    cells, steps = 128, 2048
    peak = ["time", "-f", "%M", "-a", "-o", "peaks"]
    done = launch(os.environ["MPIRUN"], "-n", 4, *peak, FRACHEAT, "solve", "-o", "u.npy", "--json",
                  *example("relaxation", "space.y=[0, 3]", f"space.cells={cells}",
                           f"time.steps={steps}", "solver.tolerance=1e-3",
                           f"solver.method={method}"))
    assert json.loads(done.stdout)["method"] == method
    peaks = [1024 * int(line) for line in Path("peaks").read_text().split()]
    assert len(peaks) == 4
    assert max(peaks) < Path("u.npy").stat().st_size


@pytest.mark.parametrize("method", ["wrmg", "march"])
def test_the_trace_has_every_ranks_messages(method):
    problem = example("square", "space.cells=64", "time.steps=64", f"solver.method={method}")
    run(3, "solve", *problem, "--trace", "trace.json")
    events = json.loads(Path("trace.json").read_text())["traceEvents"]
    for stage in ("send", "receive", "residual" if method == "wrmg" else "right side"):
        assert {event["pid"] for event in events if event["cat"] == stage} == {0, 1, 2}


def test_a_study_between_levels_is_that_of_one_process():
    study = ["converge", *example("square", "space.cells=9", "time.steps=5", "solver.method=wrmg"),
             "--refine", "both", "--levels", "3", "--between-levels", "--json"]
    alone, split = (json.loads(run(ranks, *study).stdout)["levels"] for ranks in (0, 3))
    assert [level["error"] for level in split] == [level["error"] for level in alone]


@pytest.mark.parametrize("words", [["--version"], ["eval", "1+1"],
                                   ["analyze", *example("relaxation", "time.steps=16")]])
def test_the_other_commands_print_once(words):
    assert run(2, *words).stdout == run(0, *words).stdout


@pytest.mark.parametrize("status, cause, words", [
    (2, "--frobnicate", [*example("square"), "--frobnicate"]),
    (2, "absent.toml", ["absent.toml"]),
    (2, "equation.initial", example("relaxation", "equation.initial=sqrt(3.1 - x)")),
    (2, "equation.exact", example("relaxation", "equation.exact=sqrt(3.1 - x)")),
    (2, "equation.initial", example("l-shape", "equation.initial=1/0")),
    (2, "memory", example("cube", "space.cells=100000")),
    (1, "no convergence", example("relaxation", "solver.max_iterations=1")),
    (1, "cannot write", [*example("relaxation"), "-o", "absent/u.npy"])])
def test_a_failure_ends_all_ranks_with_one_message(status, cause, words):
    Path("u.npy").write_text("older")
    assert cause in complaint(run(3, "solve", *words, "-o", "u.npy", status=status))
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"u.npy": "older"}


@pytest.mark.parametrize("result", ["u.npy", "u.h5", "u.csv"])
def test_a_full_disk_ends_the_ranks_that_are_still_sending(result):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6_000_000, 6_000_000))

    done = run(3, "solve", *example("relaxation", "space.cells=2000", "time.steps=1000"),
               "-o", result, status=1, preexec_fn=limit)
    assert "File too large" in complaint(done)
    assert os.listdir() == []


@pytest.mark.parametrize("cause, other", [
    ("differs from rank to rank", example("square", "time.end=2")),
    ("different commands", [*example("square"), "-o", "u.npy"]),
    ("absent.toml", ["absent.toml"])])
def test_a_rank_that_is_given_something_else_is_reported(cause, other):
    done = run(1, "solve", *example("square"), ":", "-n", 1, FRACHEAT, "solve", *other, status=2)
    assert cause in complaint(done)


def expect_as_alone(*words):
    reports = [json.loads(run(ranks, "solve", *words, "--json", "-o", f"{ranks}.npy").stdout)
               for ranks in (0, 3)]
    np.testing.assert_allclose(np.load("3.npy"), np.load("0.npy"), rtol=0, atol=1e-8)
    assert reports[0]["notes"] == reports[1]["notes"]


@pytest.mark.parametrize("method", ["march", "wrmg", "krylov"])
def test_matrix_market_files_are_split_among_the_ranks(method):
    expect_as_alone(*example("l-shape", f"solver.method={method}"))


def test_a_long_matrix_file_is_read_in_pieces_and_its_faults_keep_their_lines():
    size = 60000
    lines = ["%%MatrixMarket matrix coordinate real symmetric", f"{size} {size} {2 * size - 1}"]
    for i in range(1, size + 1):
        lines += [f"{i} {i} {2 + i % 7 / 7}", f"{i + 1} {i} -1"]
    Path("k.mtx").write_text("\r\n".join(lines[:-1]))
    np.save("u0.npy", np.sin(np.arange(size), dtype="f4"))
    Path("p.toml").write_text("""equation = { order = 0.5, initial.file = "u0.npy" }
        space.stiffness = "k.mtx"
        time = { end = 1, steps = 3 }""")
    expect_as_alone("p.toml")
    Path("k.mtx").write_text("\n".join([*lines[:-2], f"{size} {size} two"]))
    assert f"k.mtx:{2 * size + 1}: the value" in complaint(run(3, "solve", "p.toml", status=2))


def cube_with_field(array, keys=""):
    np.save("k.npy", array)
    return example("cube", "space.cells=[7, 6, 5]", "time.steps=4", "solver.method=wrmg",
                   f'equation.diffusivity={{ file = "{Path.cwd()}/k.npy"{keys} }}')


FIELD = 1 + np.random.default_rng(4).random((8, 7, 6))


@pytest.mark.parametrize("array, keys", [
    (FIELD, ""), (np.asfortranarray(FIELD[1:, 1:, 1:], ">f4"), ""), (FIELD.ravel(), ""),
    ((9 * FIELD.T).astype("u1"), ', order = "x-fastest"'),
    (FIELD.ravel("F"), ', order = "x-fastest"'), (np.tile(FIELD.ravel(), 2), ", column = 2")])
def test_each_rank_finds_its_part_of_a_field_in_any_layout(array, keys):
    expect_as_alone(*cube_with_field(array, keys))


def test_a_fault_in_the_last_ranks_part_of_a_field_is_reported():
    field = FIELD.copy()
    field[6, 5, 4] = np.nan
    done = run(3, "solve", *cube_with_field(field), status=2)
    assert "k.npy: the value at index (6, 5, 4) is not finite" in complaint(done)


def test_a_rank_that_sees_other_data_is_reported():
    for folder, last in (("a", 1), ("b", 2)):
        Path(folder).mkdir()
        Path(folder, "p.toml").write_text((EXAMPLES / "relaxation.toml").read_text())
        Path(folder, "k.csv").write_text(f"1\n1\n{last}\n")
    words = ["--set", "space.cells=2", "--set", 'equation.diffusivity={file="k.csv"}']
    done = run(1, "solve", "a/p.toml", *words, ":", "-n", 1, FRACHEAT, "solve", "b/p.toml", *words,
               status=2)
    assert "k.csv: it differs" in complaint(done)


def test_an_interrupted_run_leaves_no_temporary_file():
    words = [os.environ["MPIRUN"], "-n", "3", FRACHEAT, "solve", "-o", "u.csv",
             *example("relaxation", "space.cells=2000", "time.steps=4000")]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL) as job:
        while job.poll() is None and not is_writing():
            time.sleep(0.01)
        job.send_signal(signal.SIGINT)
    assert job.returncode != 0
    assert os.listdir() == []


def is_writing():
    try:
        return any(path.stat().st_size > 0 for path in Path().iterdir())
    except FileNotFoundError:
        return False


def test_each_process_can_be_told_to_work_alone():
    done = run(2, "eval", "1+1", env=os.environ | {"FRACHEAT_NO_MPI": "1"})
    assert done.stdout == 2 * run(0, "eval", "1+1").stdout
