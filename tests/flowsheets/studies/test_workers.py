"""The same answers in one process, in several and on Dask, whatever is killed."""

import contextlib
import ctypes
import json
import multiprocessing
import os
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Future

import pytest

import flowsheets
from flowsheets import Vary
from flowsheets.studies import runner, workers
from flowsheets.studies.points import solve_batch
from unitops import InputError

DUTY = "units.T1.reboiler_duty"
GRID = [
    Vary("units.T1.pressure", between=("5 bar", "50 bar"), points=20),
    Vary("units.T1.reflux_factor", between=(1.1, 3), points=10),
]


def sweep(sheet, **options):
    return flowsheets.sweep(sheet, GRID, [DUTY, "units.T1.stages"], checkpoint=False, **options).to_dict()


def optimum(sheet, **options):
    vary = [Vary("units.T1.pressure", between=("5 bar", "50 bar"))]
    return flowsheets.optimize(
        sheet, vary, maximize=DUTY, generations=3, checkpoint=False, **options
    ).to_dict()


def once_past(share, action):
    pending = [action]
    return lambda task, done: pending.pop()() if pending and (done or 0) > share else None


def test_local_workers_give_the_same_table_though_one_is_killed(sheet, monkeypatch):
    monkeypatch.setattr(runner, "_LARGEST_BATCH", 5)
    killed, before = [], set(multiprocessing.active_children())

    def kill():
        killed.append((set(multiprocessing.active_children()) - before).pop().pid)
        os.kill(killed[0], 9)

    assert sweep(sheet, workers=2, progress=once_past(0.3, kill)) == sweep(sheet, workers=1)
    assert killed
    assert set(multiprocessing.active_children()) <= before


def test_a_point_that_kills_its_process_is_the_only_loss(sheet, monkeypatch):
    class Fragile(workers.LocalWorkers):
        def _start(self):
            pass

        close = _start

        def submit(self, job, points):
            future = Future()
            if (5e5, 3.0) in points:
                future.set_exception(BrokenExecutor())
            else:
                future.set_result(solve_batch(job, points))
            return future

    monkeypatch.setattr(runner, "LocalWorkers", Fragile)
    table, expected = sweep(sheet, workers=2), sweep(sheet, workers=1)
    assert table["failures"][0] == {
        "point": 9,
        "reason": "The process that solved this point died, three times.",
    }
    assert table["failures"][1:] == expected["failures"]


def require_dask():
    pytest.importorskip("distributed")
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Dask's scheduler and client hang at their start under Wine")


def test_dask_gives_the_same_answers_though_a_worker_is_killed(sheet, monkeypatch):
    require_dask()
    from benchmarks.loopback_cluster import loopback_cluster

    monkeypatch.setattr(runner, "_LARGEST_BATCH", 5)
    with loopback_cluster(2) as (address, processes):
        assert optimum(sheet, scheduler=address) == optimum(sheet, workers=1)
        assert sweep(sheet, scheduler=address, progress=once_past(0.3, processes[1].kill)) == sweep(
            sheet, workers=1
        )
        assert processes[1].poll() is not None


def test_a_scheduler_that_is_not_there_is_named(sheet, monkeypatch):
    require_dask()
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound and not listening, so it refuses
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"scheduler: .* cannot be reached"):
            sweep(sheet, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_script_with_no_main_guard_is_killed_and_the_command_resumes_it(case_text, tmp_path):
    case, points = tmp_path / "case.toml", tmp_path / "points.sqlite"
    vary = 'vary = [{ input = "units.T1.pressure", between = ["5 bar", "15 bar"], points = 40 }]'
    case.write_text(f'{case_text}[sweep]\nresults = ["{DUTY}"]\n{vary}')
    (tmp_path / "script.py").write_text("""
import os, sys, flowsheets
print("started", flush=True)
def progress(task, done):
    if done and done > 0.3:
        os.kill(os.getpid(), 9)
flowsheets.load(sys.argv[1]).solve(workers=2, checkpoint=sys.argv[2], progress=progress)
""")
    # The workers hold the pipes open, so this returns only once they have ended too.
    killed = subprocess.run(
        [sys.executable, tmp_path / "script.py", case, points], capture_output=True, text=True
    )
    assert killed.returncode
    assert killed.stdout.split() == ["started"]
    with contextlib.closing(sqlite3.connect(points)) as db:
        assert 12 < db.execute("SELECT count(*) FROM points").fetchone()[0] < 40
    command = [sys.executable, "-m", "flowsheets", "run", case, "--json", "--checkpoint", points]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(printed) == flowsheets.load(case).solve(checkpoint=False).to_dict()
