import threading

import pytest
import scipy.linalg  # noqa: F401  it loads the libraries

from olgagents.core.process.threads import _libraries, one_thread


def threads():
    return {library["num_threads"] for library in _libraries().select(user_api="blas").info()}


def test_the_limit_lasts_until_the_last_thread_leaves():
    if (before := threads()) == {1}:
        pytest.skip("linear algebra has one thread here anyway")
    inside, leave = threading.Event(), threading.Event()

    def first():
        with one_thread():
            inside.set()
            leave.wait(60)

    other = threading.Thread(target=first)
    other.start()
    inside.wait(60)
    with one_thread():
        leave.set()
        other.join()
        assert threads() == {1}
    assert threads() == before
