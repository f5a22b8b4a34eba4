"""An existing Dask cluster as a place to run jobs."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from verifier.diagnostics import NOWHERE, InputError, error
from verifier.engine.settings import Deadline

_SECONDS_TO_CONNECT = 5.0


@contextmanager
def cluster(address: str, deadline: Deadline) -> Iterator[tuple[Executor, tuple[type[BaseException], ...]]]:
    """An executor, and the exceptions by which it says that a job was lost after Dask's own retries."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        mend = "install this tool with its `cluster` extra"
        raise InputError(error("no-cluster", "--scheduler needs Dask, which is not installed", NOWHERE, mend)) from None
    deadline.check()
    try:
        client = Client(address, timeout=min(_SECONDS_TO_CONNECT, deadline.remaining()), set_as_default=False)
    except (OSError, ValueError):
        deadline.check()
        mend = "give the address that `dask scheduler` printed, or leave out --scheduler to work here"
        raise InputError(error("no-cluster", f"no Dask scheduler answers at {address}", NOWHERE, mend)) from None
    with client:
        if not client.nthreads():
            mend = "start one with `dask worker`, or leave out --scheduler to work here"
            raise InputError(error("no-cluster", f"the Dask cluster at {address} has no workers", NOWHERE, mend))
        yield client.get_executor(pure=False), (KilledWorker, CancelledError)
