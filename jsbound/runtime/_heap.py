"""A binary heap of tasks in an array, for compiled code."""

from jsbound.core import Ints
from jsbound.runtime._jit import routine


@routine
def push(heap: Ints, count: int, key: Ints, task: int) -> None:
    """Add to a heap of `count` tasks that has the largest key on top."""
    while count and key[heap[(count - 1) >> 1]] < key[task]:
        heap[count] = heap[(count - 1) >> 1]
        count = (count - 1) >> 1
    heap[count] = task


@routine
def pop(heap: Ints, count: int, key: Ints) -> int:
    top, moved = heap[0], heap[count - 1]
    hole, child = 0, 1
    while child < count - 1:
        if child + 1 < count - 1 and key[heap[child + 1]] > key[heap[child]]:
            child += 1
        if key[heap[child]] <= key[moved]:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = moved
    return top
