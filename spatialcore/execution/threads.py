"""The default executor: the threads of this machine."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from threading import Event

from ..blas import single_threaded_blas
from ..parallel import thread_count, using_threads
from ..progress import UNWATCHED, Progress
from .executor import POLL_SECONDS, Outcome, Result, Shared, Task, TaskListener, Work, count_of, perform, started_ahead


class Threads:
    """Uses as many threads as `using_threads` allows. Fewer tasks than threads share the spare ones."""

    def map(
        self,
        work: Work[Shared, Task, Result],
        shared: Shared,
        tasks: Iterable[Task],
        progress: Progress = UNWATCHED,
        *,
        count: int | None = None,
    ) -> Generator[Result, None, None]:
        count = max(count_of(tasks, count), 1)
        at_once = min(thread_count(), count)
        threads_each = thread_count() // at_once
        stopped = Event()

        def run(task: Task, listener: TaskListener) -> Outcome[Result]:
            with using_threads(threads_each):
                return perform(work, shared, task, listener)

        def start(task: Task) -> tuple[Future[Outcome[Result]], TaskListener]:
            listener = TaskListener(stopped.is_set)
            return pool.submit(run, task, listener), listener

        pool = ThreadPoolExecutor(at_once)
        with ExitStack() as stack:
            if at_once > 1:
                stack.enter_context(single_threaded_blas())
            stack.callback(pool.shutdown, cancel_futures=True)
            stack.callback(stopped.set)
            for done, (future, listener) in enumerate(started_ahead(start, tasks, 2 * at_once + 1, progress)):
                while not wait([future], POLL_SECONDS).done:
                    progress.update((done + listener.fraction) / count)
                progress.update((done + 1) / count)
                yield future.result().told_to(progress)
