"""Handing work to a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import click

from geopp.core.errors import GeoppError

SCHEDULER = click.Option(
    ["--scheduler"],
    metavar="ADDRESS",
    help="Run on the Dask cluster at this address, such as tcp://127.0.0.1:8786.",
)
_CONNECT_SECONDS = 10


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """Connect to a scheduler; without an address there is no executor."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise GeoppError(
            "--scheduler needs Dask. Install geopp's 'dask' extra, or: pip install "
            "'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GeoppError(
            f"There is no Dask scheduler at '{address}' ({error}). Check the address."
        ) from None
    from geopp.jobs.cluster import DaskExecutor

    with client:
        executor = DaskExecutor(client)
        if not executor.threads:
            click.echo("The cluster has no workers yet; waiting for one.", err=True)
        yield executor
