"""Lets Ctrl-C and the time limit end the wait for native code that ignores signals."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from tamis import limits
from tamis.clock import Clock

Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_THREAD_NAME = "tamis native call"


def interruptibly(call: Callable[[], Result], clock: Clock | None = None) -> Result:
    """The call must release the GIL. If it is interrupted, it runs to its end in the background."""
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    if not limits.has_room(limits.BYTES_TO_START_A_THREAD):
        return call()
    try:
        threading.Thread(target=work, name=_THREAD_NAME, daemon=True).start()
    except RuntimeError:  # the system has no thread left
        return call()
    # A signal that the system gives to the other thread does not end a wait.
    while not wait([outcome], _POLL_SECONDS).done:
        if clock is not None:
            clock.check()
    return outcome.result()


@atexit.register
def wait_for_interrupted_calls() -> None:
    """One that ends while Python is being torn down would abort the process."""
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME:
            thread.join()
