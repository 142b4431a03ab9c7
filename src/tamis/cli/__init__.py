"""The `tamis` command. Each of its commands is a module of `commands`."""

import atexit
import gc
import os
import sys
from contextlib import suppress


def main() -> int:
    """Run the process's command line. It tunes the process for one short run."""
    # Starting a BLAS thread for each core costs more than most problems do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing and reading make many objects and no garbage.
    gc.set_threshold(200_000)
    statuses: list[int] = []
    # Registered first, so that it runs after the handlers of any library.
    atexit.register(_skip_teardown, statuses)
    from tamis.cli.running import own_fault, run

    try:
        statuses.append(run(sys.argv[1:]))
    except Exception as error:
        statuses.append(own_fault(error))
    # With no teardown, an interrupted call can be left running.
    if interruption := sys.modules.get("tamis.interruption"):
        atexit.unregister(interruption.wait_for_interrupted_calls)
    return statuses[0]


def _skip_teardown(statuses: list[int]) -> None:
    if statuses:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(statuses[0])
