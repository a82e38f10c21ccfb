"""The rule alone. DWSIM's cross-platform window, which needs it, cannot be driven from a test."""

import runpy
from pathlib import Path

import unitops_install

confined = runpy.run_path(str(Path(unitops_install.__file__).parent / "host/window_thread.py"))["confined"]


def test_calls_from_the_solver_wait_for_the_window_as_one_and_its_own_do_not_wait():
    done, queue, threads = [], [], ["solver"]
    update = confined(lambda: done.append(threads[-1]), lambda: threads[-1] != "window", queue.append)
    update()
    update()
    assert (done, len(queue)) == ([], 1)
    threads.append("window")
    queue.pop()()
    update()
    assert (done, queue) == (["window", "window"], [])
    threads.append("solver")
    update()
    assert len(queue) == 1
