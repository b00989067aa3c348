"""Running tasks on a Dask cluster, with the data sent once.

The scheduler sees only bytes and functions of the standard library, so it needs no geopp.
"""

import io
import operator
import pickle
import pkgutil
import warnings
import weakref
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from typing import Any

import numpy as np

from geopp._version import __version__
from geopp.core.errors import GeoppError

#: An array of this many values is sent once, however many tasks refer to it.
_LARGE_ARRAY = 4096


def adapted(executor: Any) -> Executor | None:
    """Replace Dask's own executor, which sends all the data with every task."""
    if type(executor).__module__.startswith("distributed."):
        return DaskExecutor(
            getattr(executor, "_client", executor), getattr(executor, "_kwargs", {})
        )
    return executor  # type: ignore[no-any-return, unused-ignore]


class DaskExecutor(Executor):
    """Submits tasks through a Dask client, and explains its failures."""

    def __init__(self, client: Any, options: Mapping[str, Any] | None = None) -> None:
        """``options`` are those of ``Client.get_executor``, such as the workers to use."""
        self._client, self._options = client, {**(options or {}), "pure": False}
        #: The cluster's copy of each object that still lives here, by the object's id.
        self._sent: dict[int, Any] = {}
        try:
            versions = client.run(pkgutil.resolve_name, "geopp:__version__", on_error="return")
            self.threads: int = sum(client.nthreads().values())
            self._runner = self._submit(pkgutil.resolve_name, f"{__name__}:run_packed")
        except Exception as error:
            raise _lost(error) from None
        if wrong := [worker for worker, version in versions.items() if version != __version__]:
            raise GeoppError(
                f"The worker {wrong[0]} does not have geopp {__version__}. Install that version "
                "on every worker."
            )
        self._max_workers = self.threads  # the standard executors' name for it

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        """Send a task, which refers to the large objects that the cluster already has."""
        packer = _Packer(stream := io.BytesIO(), function)
        packer.dump((function, arguments, named))
        try:
            shared = [self._send_once(each) for each in packer.shared]
            remote = self._submit(operator.call, self._runner, stream.getvalue(), *shared)
        except Exception as error:
            raise _lost(error) from None
        future: Future[Any] = Future()
        future.add_done_callback(lambda done: _cancel(remote) if done.cancelled() else None)
        remote.add_done_callback(lambda done: _settle(future, done))
        return future

    def _send_once(self, value: Any) -> Any:
        # As a task, not scattered: Dask can then make it again if its worker dies.
        if id(value) not in self._sent:
            self._sent[id(value)] = self._submit(pickle.loads, pickle.dumps(value))
            weakref.finalize(value, self._sent.pop, id(value)).atexit = False
        return self._sent[id(value)]

    def _submit(self, *task: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*task, **self._options)


class _Packer(pickle.Pickler):
    """Leaves out of a task its function, which holds a simulation's data, and its large arrays."""

    def __init__(self, stream: io.BytesIO, function: Any) -> None:
        super().__init__(stream)
        self._function = function
        self.shared: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        if value is self._function or (type(value) is np.ndarray and value.size >= _LARGE_ARRAY):
            self.shared.append(value)
            return len(self.shared) - 1
        return None


class _Unpacker(pickle.Unpickler):
    def __init__(self, task: bytes, shared: tuple[Any, ...]) -> None:
        super().__init__(io.BytesIO(task))
        self._shared = shared

    def persistent_load(self, position: int) -> Any:
        return self._shared[position]


def run_packed(task: bytes, *shared: Any) -> bytes:
    """Run a task on a worker, and return whether it succeeded with its value or error."""
    try:
        function, arguments, named = _Unpacker(task, shared).load()
        return pickle.dumps((True, function(*arguments, **named)))
    except Exception as error:
        return pickle.dumps((False, error))


def _settle(future: Future[Any], remote: Any) -> None:
    try:
        succeeded, value = pickle.loads(remote.result())  # noqa: S301 (from the user's own cluster)
    except BaseException as error:  # a cancellation is no Exception in every version of Dask
        succeeded, value = False, _lost(error)
    with suppress(InvalidStateError):  # it was cancelled here
        future.set_result(value) if succeeded else future.set_exception(value)


def _cancel(remote: Any) -> None:
    if remote.client.status == "running":
        with suppress(Exception):  # the scheduler may be going
            remote.cancel()


def _lost(error: BaseException) -> GeoppError:
    cause = str(error).partition("\n")[0][:200]
    return GeoppError(
        f"The Dask cluster failed ({type(error).__name__}: {cause}). Check that its scheduler "
        f"runs, and that every worker has geopp {__version__} and enough memory."
    )
