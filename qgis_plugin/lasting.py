"""Threads that never end, for work that makes a CRS.

QGIS keeps each CRS that it has made, and empties it when the thread that made it ends. If another
thread has used it, QGIS goes on handing out the empty one, as valid, until it is restarted. Qt ends
the threads of tasks after 30 idle seconds. The window's thread would serve, but it may be waiting
for the very job that asks.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")
_jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
_idle = threading.Semaphore(0)


def start(job: Callable[[], T]) -> Future[T]:
    """Begin a job at once, on a new thread if none is idle."""
    outcome: Future[T] = Future()
    if not _idle.acquire(blocking=False):
        # An executor would end its threads as Python quits, by when QGIS has freed what they use.
        threading.Thread(target=_serve, name="geopp", daemon=True).start()
    _jobs.put((job, outcome))
    return outcome


def call(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function on such a thread, as part of the run in hand, and wait for it."""
    return start(partial(copy_context().run, function, *arguments)).result()


def _serve() -> None:
    while True:
        _do(*_jobs.get())  # in a call of its own, so that an idle thread holds no file open
        _idle.release()


def _do(job: Callable[[], Any], outcome: Future[Any]) -> None:
    try:
        outcome.set_result(job())
    except Exception as error:
        outcome.set_exception(error)
