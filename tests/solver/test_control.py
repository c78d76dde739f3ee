"""Ctrl-C never costs an answer, wherever it lands."""

import os
import signal
import threading
import time

import pytest

from ni_tools.cli import asking
from ni_tools.solver import control
from ni_tools.solver.control import Control

from networks import parse


def press():
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_between_two_polls_still_gives_the_result(monkeypatch):
    monkeypatch.setattr(control, "POLL_SECONDS", 0.0005)
    for turn in range(40):
        limit = Control(30)

        def work(limit=limit, spins=turn * 10_000):
            for _ in range(spins):
                pass
            press()
            while not limit.stopped:
                pass
            return limit.reason

        try:
            assert limit.run(work, lambda _: None) == "interrupt"
        except KeyboardInterrupt:
            limit.abandon()
            pytest.fail("Ctrl-C escaped")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_callers_own_handler_stays_and_may_raise():
    def handler(*_):
        raise KeyboardInterrupt

    limit, pressed = Control(30), threading.Event()

    def show(_):
        if not pressed.is_set():
            pressed.set()
            signal.raise_signal(signal.SIGINT)

    def work():
        while not limit.stopped:
            time.sleep(0.001)
        return signal.getsignal(signal.SIGINT), limit.reason

    before = signal.signal(signal.SIGINT, handler)
    try:
        assert limit.run(work, show) == (handler, "interrupt")
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("presses", [1, 2])
def test_only_a_second_ctrl_c_stops_the_writing(cli, river, tmp_path, monkeypatch, presses):
    write = asking.write_result

    def interrupted(*arguments):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr(asking, "write_result", interrupted)
    path = tmp_path / "plan.json"
    assert cli("solve", river, "-o", path).status == 130
    assert parse(path.read_text())["status"] == "optimal" if presses == 1 else not path.exists()
