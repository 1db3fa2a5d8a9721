import os
import subprocess

import pytest
from numba.core import event

from farhelm_agent.precompile import second_core


@pytest.mark.parametrize(("compiled", "cores", "helpers"), [(3, 2, 0), (90, 1, 0), (90, 2, 1)])
def test_only_a_cold_start_gets_a_helper_and_none_outlives_it(
    monkeypatch, compiled, cores, helpers
):
    started, launch = [], subprocess.Popen

    def noted(*arguments, **named):
        started.append(launch(*arguments, **named))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    monkeypatch.setattr(os, "cpu_count", lambda: cores)
    with pytest.raises(KeyboardInterrupt), second_core():
        for _ in range(compiled):
            event.start_event("numba:compile")
        raise KeyboardInterrupt
    assert [process.returncode is not None for process in started] == [True] * helpers
