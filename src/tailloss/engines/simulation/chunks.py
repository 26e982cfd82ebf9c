"""Chunks of a fixed size, run on any number of threads and always used in order."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

CHUNK = 16_384

Result = TypeVar("Result")


def chunk_sizes(scenarios: int, size: int = CHUNK) -> list[tuple[int, int]]:
    """The index and size of each chunk."""
    return [(start // size, min(size, scenarios - start)) for start in range(0, scenarios, size)]


def in_order(
    work: Callable[[int, int], Result], chunks: Sequence[tuple[int, int]], threads: int
) -> Iterator[Result]:
    """Yield each chunk's result, with few of them waiting in memory."""
    if threads == 1 or len(chunks) <= 1:
        yield from (work(*chunk) for chunk in chunks)
        return
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque()
        for chunk in chunks:
            waiting.append(pool.submit(work, *chunk))
            if len(waiting) > threads + 1:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
