"""Pages are made in other processes, so that a slow one holds up no other and can be ended."""

import multiprocessing
import queue
import signal
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

from symadj.errors import SymadjError

_PATIENCE = 1.0  # seconds that a request waits for a busy worker, before one more is started
_MOST_WORKERS = 8
_Made = TypeVar("_Made")


class TooSlow(SymadjError):
    """A page was not ready within the limit."""


def _work(connection: Any) -> None:
    """Run each function that arrives on the connection until it closes, and send back the outcome.

    That is (True, the result) or (False, an error message). An unexpected exception also prints its
    traceback. The process is set to ignore Ctrl+C and all warnings.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers
    warnings.simplefilter("ignore")  # the solution's page carries them
    while True:
        try:
            function, arguments = connection.recv()
        except EOFError:
            return
        try:
            connection.send((True, function(*arguments)))
        except SymadjError as error:
            connection.send((False, str(error)))
        except Exception:  # a fault of ours must not end the class's practice
            traceback.print_exc()
            connection.send((False, "this page could not be made. The server's terminal says why."))


class _Worker:
    """A _Worker is one process that makes pages, with the connection to it."""

    def __init__(self, context: Any) -> None:
        self.connection, worker_end = context.Pipe()
        self.process = context.Process(target=_work, args=(worker_end,), daemon=True)
        self.process.start()
        worker_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


class Workers:
    """Workers is a pool of processes that gives each job at most `seconds`.

    It starts with `count` processes, and grows up to `_MOST_WORKERS` while all are busy.
    """

    def __init__(self, seconds: float, count: int = 2) -> None:
        can_fork = "forkserver" in multiprocessing.get_all_start_methods()
        self._context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
        if can_fork:
            self._context.set_forkserver_preload(["symadj.web.pages", "latex2mathml.converter"])
        self._seconds, self._room = seconds, threading.Semaphore(_MOST_WORKERS - count)
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()  # the last one used has the warmest caches
        for _ in range(count):
            self._idle.put(_Worker(self._context))

    def _free_worker(self) -> _Worker:
        """Take an idle worker out of the pool; the caller must put it back or replace it.

        If none is free after a short wait, a new one is started. Once the pool is at its limit, this blocks
        until one is free, however long that takes.
        """
        try:
            return self._idle.get(timeout=_PATIENCE)
        except queue.Empty:
            return _Worker(self._context) if self._room.acquire(blocking=False) else self._idle.get()

    def run(self, function: Callable[..., _Made], *arguments: object) -> _Made:
        """Return `function(*arguments)`, computed by a worker, for which it may have to wait.

        A worker that dies or takes too long is replaced, and TooSlow is raised. Any exception in `function`
        is raised here as a plain SymadjError.
        """
        worker = self._free_worker()
        try:
            worker.connection.send((function, arguments))
            outcome = worker.connection.recv() if worker.connection.poll(self._seconds) else None
        except (EOFError, OSError):
            outcome = None
        if outcome is None:
            worker.end()
            self._idle.put(_Worker(self._context))
            raise TooSlow(
                f"this took longer than the limit of {self._seconds:g} s. Go back, and simplify it."
            )
        self._idle.put(worker)
        is_done, made = outcome
        if not is_done:
            raise SymadjError(made)
        return cast(_Made, made)

    def close(self) -> None:
        """Kill the idle workers. One that is busy is left running."""
        while not self._idle.empty():
            self._idle.get().end()
