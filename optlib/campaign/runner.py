"""Running a campaign on an executor."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import closing
from pathlib import Path

from .. import checks
from .store import appending
from .tasks import Row, Settings, Task, crashed, report_crashes, solve

AHEAD = 256  # tasks handed to the executor at a time
Rows = Generator[Row, None, None]


def _start_worker() -> None:
    """Keep a worker to one thread, and make it end with its parent."""
    from threadpoolctl import threadpool_limits

    def follow() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


def _local_pool(workers: int | None) -> Executor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)


def _drain(executor: Executor, todo: deque[Task], settings: Settings, ahead: int) -> Rows:
    """Yield a row for each task. If the executor breaks, the unfinished ones return to `todo`."""
    running: dict[Future[Row], Task] = {}
    try:
        while todo or running:
            while todo and len(running) < ahead:
                future = executor.submit(solve, todo[0], settings)
                running[future] = todo.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                error = future.exception()
                if error is not None and type(error).__name__ != "KilledWorker":  # Dask's crash
                    raise error  # the executor's trouble, and no fault of the solver
                yield future.result() if error is None else crashed(running[future], error)
                del running[future]
    finally:
        todo.extendleft(reversed(running.values()))
        for future in running:
            future.cancel()


def _drain_locally(workers: int | None, todo: deque[Task], settings: Settings) -> Rows:
    """Use local processes. If one dies, find the guilty task by running the suspects singly."""
    ahead = 4 * (workers or os.cpu_count() or 1)
    while todo:
        with _local_pool(workers) as pool:
            pool.submit(int).result()  # if workers cannot even start, no solver is to blame
            try:
                yield from _drain(pool, todo, settings, ahead)
                return
            except BrokenExecutor:
                suspects = deque(todo.popleft() for _ in range(min(ahead, len(todo))))
        with _local_pool(1) as pool:
            try:
                yield from _drain(pool, suspects, settings, 1)
            except BrokenExecutor as error:
                yield crashed(suspects.popleft(), error)
                todo.extendleft(reversed(suspects))


def run(
    path: str | os.PathLike[str],
    settings: Settings | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> list[Row]:
    """Run a campaign, or finish one that was interrupted, and return all its rows.

    Args:
        path: The CSV file. Each row is written as it arrives.
        settings: By default, the full campaign. They must match those of an existing file.
        executor: Any `concurrent.futures` executor, such as a Dask client's `get_executor()`.
            By default, local processes; a script then needs the usual `__main__` guard.
        workers: How many local processes to use. By default, one for each core.
        progress: Show a progress bar.
    """
    checks.library("threadpoolctl", "a campaign")
    tqdm = checks.library("tqdm", "a campaign").tqdm
    settings = settings or Settings()
    workers = None if workers is None else checks.integer("workers", workers, 1)
    tasks = settings.tasks()
    with appending(Path(path), settings) as (rows, write):
        done = {row[:3] for row in rows}
        todo = deque(task for task in tasks if task not in done)
        if executor is None:
            new = _drain_locally(workers, todo, settings)
        else:
            new = _drain(executor, todo, settings, AHEAD)
        bar = tqdm(total=len(tasks), initial=len(rows), unit="run", disable=not progress)
        with bar, closing(new):  # after an interruption, this cancels the waiting tasks
            for row in new:
                write(row)
                bar.update()
    report_crashes(rows)
    return rows
