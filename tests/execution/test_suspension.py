import signal
import time

from heurbench.execution.watchdog import SuspensionWatch


def test_a_sleep_of_the_machine_is_noticed_by_the_time_of_day(monkeypatch):
    """No test can put the machine to sleep. tests/workflow/test_clock.py stops real processes."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    watch, time_of_day = SuspensionWatch(), time.time
    assert watch.look() == 0
    monkeypatch.setattr(time, "time", lambda: time_of_day() + 600)
    assert watch.look() >= 600
    watch.restart()
    assert watch.look() == 0
