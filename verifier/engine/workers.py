"""Runs independent jobs in this process, in local workers or on a Dask cluster. The answers are the same anywhere."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from verifier.engine.settings import Settings

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_LOOKS = 0.1


def run_jobs(
    stage: str, function: Callable[..., Outcome], jobs: Sequence[tuple[Any, ...]], settings: Settings
) -> list[Outcome]:
    """`function(*job)` for each job, in order. A job whose worker is lost is done again here."""
    outcomes: dict[int, Outcome] = {}
    if jobs and settings.scheduler:
        from verifier.engine.cluster import cluster

        with cluster(settings.scheduler, settings.deadline) as (executor, losses):
            outcomes = _gather(stage, function, jobs, settings, executor, losses)
    elif min(settings.jobs, len(jobs)) > 1:
        with _local_workers(min(settings.jobs, len(jobs))) as executor:
            outcomes = _gather(stage, function, jobs, settings, executor, (BrokenExecutor,))
    for number, job in enumerate(jobs):
        if number not in outcomes:
            settings.deadline.check()
            settings.progress(stage, len(outcomes), len(jobs))
            outcomes[number] = function(*job)
    return [outcomes[number] for number in range(len(jobs))]


def _gather(
    stage: str,
    function: Callable[..., Outcome],
    jobs: Sequence[tuple[Any, ...]],
    settings: Settings,
    executor: Executor,
    losses: tuple[type[BaseException], ...],
) -> dict[int, Outcome]:
    outcomes: dict[int, Outcome] = {}
    try:
        numbers = {executor.submit(function, *job): number for number, job in enumerate(jobs)}
    except losses:
        return outcomes
    pending = set(numbers)
    while pending:
        settings.deadline.check()
        settings.progress(stage, len(outcomes), len(jobs))
        finished, pending = wait(pending, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
        for future in finished:
            if not future.cancelled() and not isinstance(future.exception(), losses):
                outcomes[numbers[future]] = future.result()
    return outcomes


@contextmanager
def _local_workers(count: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    method = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"
    executor = ProcessPoolExecutor(count, multiprocessing.get_context(method), initializer=_become_worker)
    try:
        yield executor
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
