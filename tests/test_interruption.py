"""A signal or the time limit ends the wait for a call that does not look at signals."""

import signal
import subprocess
import sys
import threading

import pytest

from tamis._kernel import TimedOut
from tamis.clock import Clock
from tamis.interruption import interruptibly


def test_ctrl_c_does_not_wait_for_the_call():
    may_end, has_ended = threading.Event(), threading.Event()

    def call():
        signal.raise_signal(signal.SIGINT)
        may_end.wait(60)
        has_ended.set()

    with pytest.raises(KeyboardInterrupt):
        interruptibly(call)
    assert not has_ended.is_set()
    may_end.set()
    assert has_ended.wait(60)


def test_without_a_thread_the_call_is_still_made(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert interruptibly(threading.current_thread) is threading.current_thread()


def test_the_time_limit_does_not_wait_for_the_call():
    may_end = threading.Event()
    with pytest.raises(TimedOut):
        interruptibly(lambda: may_end.wait(60), Clock(0))
    may_end.set()


@pytest.mark.parametrize(("is_command", "printed"), [(False, "ended\n"), (True, "")])
def test_a_program_waits_at_exit_for_the_call_and_the_command_does_not(is_command, printed):
    program = f"""
import atexit, contextlib, threading, time, tamis.cli.running
from tamis._kernel import TimedOut
from tamis.clock import Clock

def run(_):
    from tamis.interruption import interruptibly
    may_end = threading.Event()
    if not {is_command}:
        atexit.register(may_end.set)
    def call():
        may_end.wait(60)
        time.sleep(0.2)
        print("ended", flush=True)
    with contextlib.suppress(TimedOut):
        interruptibly(call, Clock(0))
    return 0

if {is_command}:
    tamis.cli.running.run = run
    tamis.cli.main()
else:
    run([])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.decode() == printed
