"""Sorting inside kernels."""

from cnftools._kernels import Int64s, Span, kernel

_INSERTION_LIMIT = 24


@kernel
def _sift_down(items: Span, root: int, end: int) -> None:
    item = items[root]
    while 2 * root + 1 < end:
        child = 2 * root + 1
        if child + 1 < end and items[child + 1] > items[child]:
            child += 1
        if items[child] <= item:
            break
        items[root] = items[child]
        root = child
    items[root] = item


@kernel
def _heapsort(items: Span) -> None:
    for root in range(len(items) // 2 - 1, -1, -1):
        _sift_down(items, root, len(items))
    for end in range(len(items) - 1, 0, -1):
        items[0], items[end] = items[end], items[0]
        _sift_down(items, 0, end)


@kernel
def sort_span(items: Span) -> None:
    """Quickest on short or already sorted rows, which most are."""
    for index in range(1, len(items)):
        item = items[index]
        if item >= items[index - 1]:
            continue
        if len(items) > _INSERTION_LIMIT:
            _heapsort(items)
            return
        hole = index
        while hole > 0 and items[hole - 1] > item:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = item


@kernel
def _partition(keys: Int64s, start: int, stop: int) -> int:
    first, middle, last = keys[start], keys[(start + stop - 1) // 2], keys[stop - 1]
    pivot = max(min(first, middle), min(max(first, middle), last))
    left, right = start, stop - 1
    while True:
        while keys[left] < pivot:
            left += 1
        while keys[right] > pivot:
            right -= 1
        if left >= right:
            return min(right + 1, stop - 1)
        keys[left], keys[right] = keys[right], keys[left]
        left += 1
        right -= 1


@kernel
def _shell_sort(keys: Int64s, start: int, stop: int) -> None:
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(start + gap, stop):
            key, hole = keys[index], index
            while hole - gap >= start and keys[hole - gap] > key:
                keys[hole] = keys[hole - gap]
                hole -= gap
            keys[hole] = key
        gap //= 3


@kernel
def _quicksort(keys: Int64s, start: int, stop: int, depth: int) -> None:
    while stop - start > _INSERTION_LIMIT and depth > 0:
        depth -= 1
        split = _partition(keys, start, stop)
        _quicksort(keys, start, split, depth)
        start = split
    _shell_sort(keys, start, stop)


@kernel
def sort_keys(keys: Int64s, start: int, stop: int) -> None:
    _quicksort(keys, start, stop, 64)


@kernel
def first_at_least(keys: Int64s, start: int, stop: int, key: int) -> int:
    while start < stop:
        middle = (start + stop) // 2
        if keys[middle] < key:
            start = middle + 1
        else:
            stop = middle
    return start


@kernel
def keyed(key: int, item: int) -> int:
    """One word that sorts by a signed 32-bit key, then by a non-negative item."""
    return (key << 32) | item


@kernel
def item_of(word: int) -> int:
    return word & 0xFFFFFFFF
