"""When a kernel runs as plain Python, and when it is compiled."""

import math
import time

import numba
import numpy as np
import pytest

from thermo_adapters import compile_now
from thermo_adapters.compilation import dispatch, policy
from thermo_adapters.errors import InputError

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="the compiler is turned off")

VALUES = np.array([1.0, 2.0, 3.0])


def test_with_an_empty_cache_a_kernel_answers_uncompiled_and_says_so_once(sandbox, notices):
    mean = sandbox.load().mean
    answers = [mean(VALUES, 3.0), mean(VALUES, 4.0)]
    assert answers == [4.0, 3.0]
    assert type(answers[0]) is float
    assert not mean.signatures
    assert notices == [policy.INTERPRETING]
    assert not sandbox.records()


def test_a_script_can_ask_for_compiled_code_at_once(sandbox, notices):
    mean = sandbox.load().mean
    compile_now()
    assert mean(VALUES, 3.0) == 4.0
    assert mean.signatures
    assert notices == [policy.COMPILING]


def test_a_later_process_loads_the_code_and_says_nothing(sandbox):
    with policy.compiling_first():
        sandbox.load().mean(VALUES, 3.0)
    mean, shown = sandbox.load().mean, []
    with policy.first_use_notices(shown.append):
        assert mean(VALUES, 3.0) == 4.0
    assert sum(mean.stats.cache_hits.values()) == 1
    assert not shown


@pytest.mark.parametrize("mode", ["now", "when-needed"])
def test_a_division_by_zero_gives_infinity_either_way(sandbox, monkeypatch, mode):
    monkeypatch.setenv("UNITOPS_COMPILE", mode)
    assert math.isnan(sandbox.load().mean(np.array([]), 0.0))
    assert sandbox.load().mean(VALUES, 0.0) == math.inf


def test_a_large_problem_is_compiled_first(sandbox):
    mean = sandbox.load().mean
    assert mean(np.ones(200_000), 1e5) == 4.0
    assert mean.signatures


def test_a_kernel_that_has_run_uncompiled_for_long_is_compiled(sandbox, monkeypatch):
    monkeypatch.setattr(dispatch, "_MOST_SECONDS", 1e-9)
    mean = sandbox.load().mean
    mean(VALUES, 3.0)
    assert not mean.signatures
    started = time.thread_time()
    while not mean.signatures and time.thread_time() < started + 1:  # on Windows it ticks every 16 ms
        mean(VALUES, 3.0)
    assert mean.signatures


def test_time_spent_waiting_for_the_processor_does_not_count(sandbox, monkeypatch):
    monkeypatch.setattr(dispatch, "_MOST_SECONDS", 0.1)
    mean = sandbox.load(("    total = 0.0", "    total = __import__('time').sleep(0.2) or 0.0")).mean
    assert [mean(VALUES, 3.0), mean(VALUES, 3.0)] == [4.0, 4.0]
    assert not mean.signatures


def test_a_misspelt_mode_is_refused(sandbox, monkeypatch):
    monkeypatch.setenv("UNITOPS_COMPILE", "backgrond")
    with pytest.raises(InputError, match=r'UNITOPS_COMPILE.*Did you mean "background"'):
        sandbox.load().mean(VALUES, 3.0)


def test_a_kernel_that_hands_python_an_array_is_refused(sandbox):
    mean = sandbox.load(("return total / count", "return values")).mean
    with policy.compiling_first(), pytest.raises(TypeError, match="numbers only"):
        mean(VALUES, 3.0)
