"""The component cache: a log of entries, chained into a hash table from the newest.

Entries that a failed branch may have spoiled are always the last ones, so purging pops them. A
component is a set of elements, and hashes to the XOR of their random codes: two different sets
collide with probability exactly 2^-bits.
"""

from cnftools._kernels import Int64s, Span, State, kernel

_OLDER, _SERIAL, _LENGTHS, _HASH = range(4)  # then the hash, the number, and any exact key
_SATISFIABLE, _WAS_HIT, _KEY_SHIFT, _NUMBER_SHIFT = 1, 2, 2, 34
_FIRST_BUCKETS = 16


class Cache(State):
    codes: Int64s  # `width` words for each element
    width: int
    has_exact_keys: bool
    capacity: int  # in words
    log: Int64s
    starts: Int64s
    buckets: Int64s  # the newest entry of each, or -1
    serial: int
    digest: Int64s  # of the key last hashed
    hashed: int  # keys looked up, for the bound on collisions
    evictions: int


@kernel
def hash_key(cache: Cache, key: Span) -> None:
    cache.digest.grow(cache.width, 0)
    if cache.width == 2:  # the default, in one pass
        low = high = 0
        for element in key:
            low, high = low ^ cache.codes[2 * element], high ^ cache.codes[2 * element + 1]
        cache.digest[0], cache.digest[1] = low, high
        return
    for word in range(cache.width):
        digest = 0
        for element in key:
            digest ^= cache.codes[element * cache.width + word]
        cache.digest[word] = digest


@kernel
def number_of(cache: Cache, entry: int) -> tuple[int, int]:
    """Where its count starts and stops in the log."""
    start = entry + _HASH + cache.width
    return start, start + (cache.log[entry + _LENGTHS] >> _NUMBER_SHIFT)


@kernel
def is_satisfiable(cache: Cache, entry: int) -> bool:
    return cache.log[entry + _LENGTHS] & _SATISFIABLE != 0


@kernel
def _key_length(cache: Cache, entry: int) -> int:
    return cache.log[entry + _LENGTHS] >> _KEY_SHIFT & 0xFFFFFFFF


@kernel
def _pair(key: Span, index: int) -> int:
    return key[2 * index] | (key[2 * index + 1] << 32 if 2 * index + 1 < len(key) else 0)


@kernel
def _matches(cache: Cache, entry: int, key: Span) -> bool:
    for word in range(cache.width):
        if cache.log[entry + _HASH + word] != cache.digest[word]:
            return False
    if not cache.has_exact_keys:
        return True
    if _key_length(cache, entry) != (len(key) + 1) // 2:
        return False
    _, start = number_of(cache, entry)
    for index in range((len(key) + 1) // 2):
        if cache.log[start + index] != _pair(key, index):
            return False
    return True


@kernel
def look_up(cache: Cache, key: Span) -> int:
    """The entry, or -1. Elements are positive, and in an order that the set determines."""
    hash_key(cache, key)
    cache.hashed += 1
    entry = cache.buckets[cache.digest[0] & (len(cache.buckets) - 1)] if len(cache.buckets) else -1
    while entry >= 0 and not _matches(cache, entry, key):
        entry = cache.log[entry + _OLDER]
    if entry >= 0:
        cache.log[entry + _LENGTHS] |= _WAS_HIT
    return entry


@kernel
def _link(cache: Cache, entry: int) -> None:
    bucket = cache.log[entry + _HASH] & (len(cache.buckets) - 1)
    cache.log[entry + _OLDER], cache.buckets[bucket] = cache.buckets[bucket], entry


@kernel
def _relink(cache: Cache, buckets: int) -> None:
    cache.buckets.clear()
    cache.buckets.grow(buckets, -1)
    for entry in cache.starts:
        _link(cache, entry)


@kernel
def words_used(cache: Cache) -> int:
    return len(cache.log) + 3 * len(cache.starts)


@kernel
def _evict(cache: Cache) -> None:
    """Keep, in order, the newest quarter and what was hit since the last time."""
    count, kept, written = len(cache.starts), 0, 0
    for index in range(count):
        entry = cache.starts[index]
        if index >= count - count // 4 or cache.log[entry + _LENGTHS] & _WAS_HIT:
            cache.log[entry + _LENGTHS] &= ~_WAS_HIT
            length = number_of(cache, entry)[1] + _key_length(cache, entry) - entry
            for offset in range(length):
                cache.log[written + offset] = cache.log[entry + offset]
            cache.starts[kept] = written
            kept, written = kept + 1, written + length
    cache.evictions += count - kept
    cache.starts.truncate(kept)
    cache.log.truncate(written)


@kernel
def store(cache: Cache, key: Span, number: Int64s, satisfiable: bool) -> None:
    if words_used(cache) > cache.capacity:
        while 4 * words_used(cache) > 3 * cache.capacity:
            _evict(cache)
        _relink(cache, len(cache.buckets))
    if len(cache.starts) >= len(cache.buckets):
        _relink(cache, max(_FIRST_BUCKETS, 2 * len(cache.buckets)))
    hash_key(cache, key)
    log, entry, key_length = cache.log, len(cache.log), cache.has_exact_keys * (len(key) + 1) // 2
    log.grow(entry + _HASH, 0)
    log[entry + _SERIAL] = cache.serial
    log[entry + _LENGTHS] = len(number) << _NUMBER_SHIFT | key_length << _KEY_SHIFT | satisfiable
    for words in (cache.digest, number):
        for word in words:
            log.append(word)
    for index in range(key_length):
        log.append(_pair(key, index))
    cache.serial += 1
    cache.starts.append(entry)
    _link(cache, entry)


@kernel
def purge_since(cache: Cache, serial: int) -> None:
    while len(cache.starts) and cache.log[cache.starts.last() + _SERIAL] >= serial:
        entry = cache.starts.pop()
        cache.buckets[cache.log[entry + _HASH] & (len(cache.buckets) - 1)] = cache.log[
            entry + _OLDER
        ]
        cache.log.truncate(entry)
