import os
from contextlib import closing

import pytest

from so_pyomo.simulators.cluster.processes import ProcessDied, Processes


@pytest.fixture
def call():
    with closing(Processes()) as processes:
        yield lambda function: processes.call(function, lambda: False)


def test_a_process_is_used_again_and_may_print(call):
    first = call(lambda: print("noise", flush=True) or os.getpid())
    assert first == call(os.getpid) != os.getpid()


def test_a_crash_loses_one_call(call):
    with pytest.raises(ProcessDied, match="exit status 3"):
        call(lambda: os._exit(3))
    assert call(lambda: 1) == 1


def test_errors_come_back_even_if_they_cannot_be_pickled(call):
    def fail():
        raise KeyError("lost", lambda: None)

    with pytest.raises(ZeroDivisionError):
        call(lambda: 1 / 0)
    with pytest.raises(RuntimeError, match=r"KeyError.*lost"):
        call(fail)
