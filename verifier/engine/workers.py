"""Runs independent jobs in this process, in local workers or on a Dask cluster. The answers are the same anywhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from verifier.engine.settings import Settings

if TYPE_CHECKING:
    from verifier.engine.pool import Pool

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_LOOKS = 0.2


def run_jobs(
    stage: str, function: Callable[..., Outcome], jobs: Sequence[tuple[Any, ...]], settings: Settings
) -> list[Outcome]:
    """`function(*job)` for each job, in order. A job whose worker is lost is done again here."""
    outcomes: dict[int, Outcome] = {}
    if jobs and settings.scheduler:
        from verifier.engine.cluster import cluster

        with cluster(settings.scheduler, settings.deadline) as pool:
            outcomes = _gather(stage, function, jobs, settings, pool)
    elif min(settings.jobs, len(jobs)) > 1:
        from verifier.engine.pool import local_workers

        with local_workers(min(settings.jobs, len(jobs))) as pool:
            outcomes = _gather(stage, function, jobs, settings, pool)
    for number, job in enumerate(jobs):
        if number not in outcomes:
            settings.deadline.check()
            settings.progress(stage, len(outcomes), len(jobs))
            outcomes[number] = function(*job)
    return [outcomes[number] for number in range(len(jobs))]


def _gather(
    stage: str, function: Callable[..., Outcome], jobs: Sequence[tuple[Any, ...]], settings: Settings, pool: Pool
) -> dict[int, Outcome]:
    from concurrent.futures import FIRST_EXCEPTION, wait

    outcomes: dict[int, Outcome] = {}
    try:
        numbers = {pool.executor.submit(function, *job): number for number, job in enumerate(jobs)}
        pending = set(numbers)
        while pending and pool.alive():
            settings.deadline.check()
            settings.progress(stage, len(outcomes), len(jobs))
            finished, pending = wait(pending, _SECONDS_BETWEEN_LOOKS, FIRST_EXCEPTION)
            for future in finished:
                if not future.cancelled() and not isinstance(future.exception(), pool.losses):
                    outcomes[numbers[future]] = future.result()
    except pool.losses:
        pass  # the pool itself is gone
    return outcomes
