"""The cost of work that several estimators share."""

from greekbench.engine import shared_work


def test_each_user_of_shared_work_is_charged_for_it_in_full(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(shared_work, "thread_time", lambda: clock[0])

    def work(seconds, then=lambda: None):
        clock[0] += seconds
        then()

    shared = shared_work.SharedWork()

    def paths():
        shared.get("paths", lambda: work(10, lambda: shared.get("draws", lambda: work(100))))

    assert [shared.timed(work, own, paths)[1] for own in (1, 2)] == [111, 112]
