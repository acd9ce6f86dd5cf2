"""Work shared among threads."""

import time

import pytest

from chirplike.support.threads import threaded_map, using_threads


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("lanes", [1, 3, 50])
def test_an_item_starts_after_the_last_of_its_lane_has_ended(threads, lanes):
    ended = []

    def square(item):
        assert item < lanes or item - lanes in ended
        time.sleep(0.001 * (item % 4))  # uneven, so that lanes overtake one another
        ended.append(item)
        return item**2

    with using_threads(threads):
        assert threaded_map(square, range(20), lanes) == [item**2 for item in range(20)]
    assert sorted(ended) == list(range(20))


@pytest.mark.parametrize("bad", [0, 1, 7])
def test_a_failure_on_any_thread_reaches_the_caller(bad):
    with using_threads(2), pytest.raises(ZeroDivisionError):
        threaded_map(lambda item: 1 / (item - bad), range(10), 2)
