"""Spreading items over the workers of this machine."""

import contextlib
import math
import shutil
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from pathlib import Path
from typing import Any

from kingpost.workers import journal
from kingpost.workers.lane import Done, Fault, Lane, Results

#: Cheap items travel in batches of about this duration, so that the journey costs little.
BATCH_SECONDS = 0.2
_JOURNAL_BYTES = 4 * 2**20
_kept = threading.local()


def batch_size(count: int, jobs: int, seconds_each: float | None) -> int:
    """Return how many of `count` items to send to a worker at once."""
    if seconds_each is None:
        return 1
    return max(1, min(math.ceil(count / jobs), int(BATCH_SECONDS / max(seconds_each, 1e-6))))


class Pool:
    """Workers that start when they are first needed.

    Their journals lie in `folder`; `checkpoint` is called before one is emptied.
    """

    def __init__(
        self, folder: Path | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        self.folder = folder or Path(tempfile.mkdtemp(prefix="kingpost-"))
        self.checkpoint = checkpoint
        self.lanes: list[Lane] = []
        self._function: bytes | None = None
        self._seconds_each: float | None = None
        self.close = weakref.finalize(self, _close, self.lanes, None if folder else self.folder)

    def map(
        self, function: bytes, items: Sequence[Any], jobs: int, timeout: float | None
    ) -> Results:
        """Yield results by index as they finish, and an empty list whenever workers are busy."""
        if function != self._function:
            self._function, self._seconds_each = function, None
        while len(self.lanes) < min(jobs, len(items)):
            self.lanes.append(Lane(self.folder / f"worker-{len(self.lanes) + 1}"))
        lanes, waiting = self.lanes[:jobs], deque(enumerate(items))
        retried: set[int] = set()
        try:
            while True:
                size = batch_size(len(items), jobs, self._seconds_each)
                for lane in lanes:
                    if lane.future is None and (lane.items or waiting):
                        self._feed(lane, waiting, size)
                busy = {lane.future: lane for lane in lanes if lane.future is not None}
                if not busy:
                    return
                yield []
                wait(busy, min(self._pause(size), (timeout or 1) / 4), FIRST_COMPLETED)
                yield [
                    result
                    for lane in busy.values()
                    for result in self._collect(lane, items, retried, timeout)
                ]
        finally:
            for lane in lanes:
                if lane.future is not None or lane.items:
                    lane.stop()
                    lane.items.clear()

    def journalled(self, results: Results) -> Results:
        """Pass on results that were computed elsewhere, once they are in a journal too."""
        path = self.folder / "parent.journal"
        with path.open("ab", buffering=0) as file, contextlib.closing(results):
            if file.tell() > _JOURNAL_BYTES:
                self.checkpoint()
                file.truncate(0)
            for done in results:
                for index, result in done:
                    if isinstance(result, bytes):
                        journal.append(file.fileno(), index, result)
                yield done

    def _pause(self, size: int) -> float:
        """Looking in on a batch lets the caller deal with its first results meanwhile."""
        return 0.25 if size == 1 else max(0.003, size * (self._seconds_each or 0) / 4)

    def _feed(self, lane: Lane, waiting: deque[tuple[int, Any]], size: int) -> None:
        assert self._function is not None
        if lane.offset > _JOURNAL_BYTES:
            self.checkpoint()
            lane.empty_journal()
        batch = list(lane.items) or [waiting.popleft() for _ in range(min(size, len(waiting)))]
        lane.submit(self._function, batch)

    def _collect(
        self, lane: Lane, items: Sequence[Any], retried: set[int], timeout: float | None
    ) -> Done:
        done = lane.collect(timeout)
        if lane.future is None:
            self._seconds_each = lane.seconds_each
        if done:
            index, last = done[-1]
            if isinstance(last, Fault) and last.doubtful and index not in retried:
                # Before it is blamed, it gets a fresh worker to itself.
                retried.add(index)
                lane.items.appendleft((done.pop()[0], items[index]))
        return done


def _close(lanes: list[Lane], temporary: Path | None) -> None:
    for lane in lanes:
        lane.stop()
    if temporary is not None:
        shutil.rmtree(temporary, ignore_errors=True)


def kept_pool() -> Pool:
    """Return this thread's lasting pool, which spares single analyses a worker's start."""
    if not hasattr(_kept, "pool"):
        _kept.pool = Pool()
    return _kept.pool
