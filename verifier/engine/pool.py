"""Somewhere to run jobs, and the local processes that are the usual place."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple


class Pool(NamedTuple):
    """`losses` are the exceptions by which it says that a job was lost, not that the job failed."""

    executor: Executor
    losses: tuple[type[BaseException], ...]
    alive: Callable[[], bool] = lambda: True


@contextmanager
def local_workers(count: int) -> Iterator[Pool]:
    others = set(multiprocessing.active_children())
    method = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"
    executor = ProcessPoolExecutor(count, multiprocessing.get_context(method), initializer=_become_worker)
    try:
        yield Pool(executor, (BrokenExecutor,))
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        executor.shutdown(cancel_futures=True)


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
