import os
import signal
from pathlib import Path

import pytest

import jsbound
from jsbound.cli import _progress, _signals
from jsbound.proof import Proof

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
ENDLESS = "solve ta41 --json --workers 1 --time-limit 100 --proof p --schedule s.csv"


@pytest.fixture
def handlers():
    """Stand-ins for the default handlers, which would end the tests too."""
    numbers, missed = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP), []
    before = [signal.signal(number, lambda *given: missed.append(given)) for number in numbers]
    yield
    for number, handler in zip(numbers, before, strict=True):
        signal.signal(number, handler)
    assert not missed


def send_before(monkeypatch, owner, method, number, when=lambda *given: True):
    original = getattr(owner, method)

    def sending(*given, **named):
        if when(*given):
            os.kill(os.getpid(), number)
        return original(*given, **named)

    monkeypatch.setattr(owner, method, sending)


def has_schedule(display, progress):
    return progress.makespan is not None


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_keeps_the_best_so_far_even_if_repeated(cli, handlers, monkeypatch, name, status):
    send_before(monkeypatch, _progress._Display, "update", getattr(signal, name), has_schedule)
    send_before(monkeypatch, Proof, "commit", getattr(signal, name))
    monkeypatch.setattr(_signals, "_INSISTING_SECONDS", 1000)
    monkeypatch.setattr("jsbound.runtime._stop._GRACE_SECONDS", 1000)
    ran = cli(ENDLESS)
    assert (ran.status, ran.json["interrupted"], ran.json["certified"]) == (status, True, True)
    ta41 = jsbound.load("ta41")
    assert jsbound.check(ta41, "s.csv").makespan == ran.json["makespan"]
    assert jsbound.check(ta41, "p").lower_bound == ran.json["lower_bound"]


def test_a_signal_while_the_certificate_is_finished_loses_nothing(cli, handlers, monkeypatch):
    send_before(monkeypatch, Proof, "commit", signal.SIGINT)
    ran = cli("solve ft06 --incumbents auto --json --proof p --schedule s.csv")
    assert (ran.status, ran.json["makespan"], ran.json["certified"]) == (130, 55, True)
    assert Path("s.csv").exists()


def test_a_much_later_ctrl_c_gives_up(cli, handlers, monkeypatch):
    monkeypatch.setattr(_signals, "_INSISTING_SECONDS", -1)
    send_before(monkeypatch, Proof, "commit", signal.SIGINT)
    send_before(monkeypatch, Proof, "commit", signal.SIGINT)
    assert cli("solve ft06 --incumbents auto --json --proof p")[:2] == (130, "")


def test_a_signal_before_any_result_ends_the_command_at_once(cli, handlers, monkeypatch):
    send_before(monkeypatch, Proof, "__init__", signal.SIGTERM)
    assert cli(ENDLESS)[:2] == (143, "")


def test_a_hangup_that_is_ignored_stays_ignored(cli, handlers, monkeypatch):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    send_before(monkeypatch, _progress._Display, "update", signal.SIGHUP)
    assert cli("solve ft06").status == 0
    assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
