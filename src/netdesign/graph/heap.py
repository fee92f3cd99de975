"""A binary heap of (key, item) rows, with the least key on top. The caller keeps its size."""

from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table

KEY, ITEM = range(2)


@kernel
def push(heap: Table, size: int, key: int, item: int) -> int:
    """Returns the new size. Of equal keys, the newest tends to come out first."""
    place = size
    while place > 0 and heap[(place - 1) >> 1, KEY] >= key:
        parent = (place - 1) >> 1
        heap[place, KEY], heap[place, ITEM], place = heap[parent, KEY], heap[parent, ITEM], parent
    heap[place, KEY], heap[place, ITEM] = key, item
    return size + 1


@kernel
def pop(heap: Table, size: int) -> tuple[int, int]:
    """Returns the top item and the new size."""
    size -= 1
    top, key, item, place = heap[0, ITEM], heap[size, KEY], heap[size, ITEM], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, KEY] < heap[child, KEY]:
            child += 1
        if key <= heap[child, KEY]:
            break
        heap[place, KEY], heap[place, ITEM], place = heap[child, KEY], heap[child, ITEM], child
    heap[place, KEY], heap[place, ITEM] = key, item
    return top, size
