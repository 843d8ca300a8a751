"""Threads, processes, Ctrl-C and progress. Nothing here measures time: each solve that must be
stopped would otherwise run for hours."""

import signal
import threading

import fracheat
import pytest
from conftest import ENDLESS, LINE, finish, script


class Enough(Exception):
    pass


def succeeds(text):
    process = script(text)
    out, err = finish(process)
    assert process.returncode == 0, err
    return out


def test_python_runs_while_the_engine_does_and_can_follow_and_stop_it():
    states = []

    def follow(state):
        states.append(state)
        if len({own.done for own in states}) > 3:
            raise Enough

    with pytest.raises(Enough):
        fracheat.solve(**ENDLESS, progress=follow)
    fractions = [state.fraction for state in states]
    assert fractions == sorted(fractions) and 0 < fractions[-1] < 1
    for thread in threading.enumerate():
        if thread.name == "fracheat":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("method", ["wrmg", "march", "krylov"])
def test_a_solver_that_was_stopped_midway_gives_what_a_fresh_one_does(method, monkeypatch):
    def stop(state):
        raise Enough

    keys = LINE | dict(y=(0, 1), cells=96, steps=64, source=1, method=method, check_steps=True)
    expected, solver = fracheat.solve(**keys), fracheat.Solver(**keys)
    for delay in 0.001, 0.004, 0.016:
        monkeypatch.setattr("fracheat._running.SECONDS_BETWEEN_UPDATES", delay)
        with pytest.raises(Enough):
            solver.solve(progress=stop)
        assert (solver.solve().values == expected.values).all()


def test_progress_ends_at_one_and_its_bar_is_wiped(capsys):
    states = []
    fracheat.solve(**LINE, progress=states.append)
    assert states[-1].fraction == 1 and capsys.readouterr() == ("", "")
    fracheat.solve(**LINE, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "####] 100%" in err and err.endswith(" \r")


@pytest.mark.parametrize("call", [
    "fracheat.solve(**ENDLESS, progress=started)",
    "fracheat.solve(**ENDLESS | {'source': lambda x, t: np.sin(x * t)}, progress=started)",
    "fracheat.Solver(**ENDLESS).solve(progress=started)",
    "fracheat.fit(**ENDLESS, initial='a', parameters={'a': 1}, vary=['a'], progress=started,"
    " observe={'m': {'mean': 1}}, data={'m': ([0, 1], [1, 2])})",
])
def test_ctrl_c_stops_the_work_and_python_goes_on(call):
    process = script(f"""
def started(state):
    print(flush=True)
try:
    {call}
except KeyboardInterrupt:
    print("then", fracheat.solve(**LINE).shape)
""", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    out, err = finish(process)
    assert (process.returncode, out.strip(), err) == (0, "then (25, 41)", "")


def test_threads_solve_side_by_side_and_share_a_solver():
    succeeds("""
from concurrent.futures import ThreadPoolExecutor
keys = LINE | dict(y=(0, 1), threads=3)
shared = fracheat.Solver(**keys)
def solve(k):
    source = lambda x, y, t: k * np.sin(x - y * t)
    if k % 3 == 0:
        return shared.solve(source=source)
    return fracheat.solve(**keys, source=source, method=["march", "wrmg"][k % 3 - 1])
with ThreadPoolExecutor(6) as pool:
    results = list(pool.map(solve, range(1, 31)))
unit = fracheat.solve(**keys, source="sin(x - y * t)").values
for k, u in enumerate(results, 1):
    np.testing.assert_allclose(u.values, k * unit, atol=1e-7)
""")


def test_a_function_may_solve_but_not_with_its_own_solver():
    assert "its own problem" in succeeds("""
inner = lambda x, t: fracheat.solve(**LINE, initial=2)[0, 5] * x * t
np.testing.assert_allclose(fracheat.solve(**LINE, source=inner),
                           fracheat.solve(**LINE, source="2 * x * t"), atol=1e-8)
solver = fracheat.Solver(**LINE)
try:
    solver.solve(source=lambda x, t: solver.solve()[0, 0])
except fracheat.Error as error:
    print(error)
""")


@pytest.mark.parametrize("inner", ["fracheat.solve(**keys, source=back)",
                                   "fracheat.Solver(**keys, source=back).solve()",
                                   "other.solve(source=back)"])
def test_a_solver_is_refused_to_a_solve_within_its_own(inner):
    assert "its own problem" in succeeds(f"""
keys = LINE | dict(y=(0, 1), threads=3, method="wrmg")
solver, other = fracheat.Solver(**keys), fracheat.Solver(**keys)
back = lambda x, t: solver.solve()[0, 0, 0]
try:
    solver.solve(source=lambda x, t: {inner}[0, 0, 0])
except fracheat.Error as error:
    print(error)
solver.solve(source=lambda t: other.solve()[0, 0, 0])
""")


def test_two_solvers_do_not_wait_for_each_other():
    assert succeeds("""
import threading
from concurrent.futures import ThreadPoolExecutor
solvers = [fracheat.Solver(**LINE), fracheat.Solver(**LINE)]
inside = [threading.Event(), threading.Event()]
def solve(k):
    def initial(x):
        inside[k].set()
        inside[1 - k].wait()
        return solvers[1 - k].solve()[0, 0]
    try:
        solvers[k].solve(initial=initial)
        return "solved"
    except fracheat.Error:
        return "refused"
with ThreadPoolExecutor(2) as pool:
    print(*sorted(pool.map(solve, range(2))))
""") == "refused solved\n"


@pytest.mark.parametrize("threads, is_busy, set_ups", [(4, False, 2), (1, False, 1), (1, True, 2)])
def test_an_inherited_solver_uses_one_thread(threads, is_busy, set_ups):
    assert succeeds(f"""
import os, signal, threading
solver = fracheat.Solver(**LINE, y=(0, 1), method="wrmg", threads={threads})
solver.set_initial(1)
expected = solver.solve()
inside, forked = threading.Event(), threading.Event()
def wait(x):
    inside.set()
    return forked.wait()
if {is_busy}:
    threading.Thread(target=lambda: solver.solve(initial=wait)).start()
    inside.wait()
if os.fork() == 0:
    signal.alarm(100)
    solver.solve()
    u = solver.solve()
    print(u.report.threads, solver.set_ups, np.allclose(u, expected, atol=1e-8), flush=True)
    os._exit(0)
forked.set()
os.wait()
""") == f"1 {set_ups} True\n"


@pytest.mark.parametrize("start", ["fork", "spawn", "forkserver"])
def test_processes_solve_after_their_parent_has(start):
    succeeds(f"""
import multiprocessing
keys = LINE | dict(y=(0, 1), cells=64, method="wrmg", threads=4)
solver = fracheat.Solver(**keys)
def solve(k):
    source = lambda x, t: k * np.sin(x - t)
    return solver.solve(source=source) if k % 2 else fracheat.solve(**keys, source=source)
def fail():
    fracheat.solve(order=1, initial=1, source="u^2", end=2, steps=100)
if __name__ == "__main__":
    for _ in range({5 if start == "fork" else 1}):
        unit = solve(1).values
        with multiprocessing.get_context("{start}").Pool(2) as pool:
            for k, u in enumerate(pool.map(solve, range(4))):
                np.testing.assert_allclose(u.values, k * unit, atol=1e-8)
            try:
                pool.apply(fail)
                raise AssertionError
            except fracheat.BlowUp as error:
                assert 0 < error.time <= 2
""")
