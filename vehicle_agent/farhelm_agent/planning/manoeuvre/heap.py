"""A binary heap in a table of rows (priority, item), for the searches' open sets."""

from farhelm_agent.compiled import Array, borrowing_kernel


@borrowing_kernel
def push(heap: Array, size: int, priority: float, item: int) -> int:
    """Returns the new size."""
    k = size
    while k > 0 and heap[(k - 1) // 2, 0] > priority:
        parent = (k - 1) // 2
        heap[k, 0], heap[k, 1] = heap[parent, 0], heap[parent, 1]
        k = parent
    heap[k, 0], heap[k, 1] = priority, item
    return size + 1


@borrowing_kernel
def pop(heap: Array, size: int) -> tuple[int, int]:
    """Returns the item of least priority, and the new size."""
    item, size, k = int(heap[0, 1]), size - 1, 0
    while 2 * k + 1 < size:
        child = 2 * k + 1
        # No branch, as none could be predicted. The row after the last is still there.
        child += heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= heap[size, 0]:
            break
        heap[k, 0], heap[k, 1] = heap[child, 0], heap[child, 1]
        k = child
    heap[k, 0], heap[k, 1] = heap[size, 0], heap[size, 1]
    return item, size
