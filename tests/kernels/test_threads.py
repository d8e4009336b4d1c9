from threading import Barrier

import pytest

from zonation.kernels.threads import in_threads


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_each_item_is_worked_once_and_answered_in_order(workers):
    seen = []
    assert in_threads(lambda item: seen.append(item) or item**2, range(200), workers) == [i**2 for i in range(200)]
    assert sorted(seen) == list(range(200))


def test_all_workers_run_side_by_side():
    meeting = Barrier(3, timeout=30)
    assert sorted(in_threads(lambda _: meeting.wait(), range(3), 3)) == [0, 1, 2]


def test_the_first_item_to_fail_is_the_one_reported():
    def job(item):
        if item >= 7:
            raise ValueError(f"item {item}.")

    with pytest.raises(ValueError, match=r"item 7\."):
        in_threads(job, range(50), 3)
