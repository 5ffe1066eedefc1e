"""The component cache: logs of entries, each chained into a hash table from the newest.

A component is a set of elements, and hashes to the XOR of their random codes: two different sets
collide with probability exactly 2^-bits. Jobs share the shards. One that finds a shard locked for
long goes on without it, as after a miss.
"""

import numpy as np

from cnftools._kernels import Int32s, Int64s, Lists, Span, State, entry, exchange, kernel, publish

MISSING, HAS_NO_MODEL, HAS_MODELS = range(3)

_OLDER, _FLAGS, _HASH = range(3)  # then the hash, any exact key after its length, and the number
_IS_SATISFIABLE, _WAS_HIT, _LENGTH_SHIFT = 1, 2, 2
_LOCK, _ENTRIES, _EVICTIONS, _STRIDE = 0, 1, 2, 8  # a processor's cache line for each shard
_FIRST_BUCKETS, _TRIES = 16, 300
_LARGEST_SHARD, _SHARDS_A_JOB, _MOST_SHARDS = 1 << 30, 8, 1 << 10


class Shards(State):
    capacity: int  # of each, in 32-bit words
    logs: Lists
    buckets: Lists  # the newest entry of each, or -1
    headers: Int64s


class Cache(State):
    """One job's way into the shards."""

    codes: Int64s  # `width` words for each element
    width: int
    has_exact_keys: bool
    shards: Shards
    digest: Int64s  # of the key last hashed
    hashed: int  # keys looked up, for the bound on collisions
    fullness: float  # of the shard last stored to


def new_shards(size: int, jobs: int) -> Shards:
    """Of so many bytes in all."""
    wanted = max(_SHARDS_A_JOB * (jobs - 1), size // (4 * _LARGEST_SHARD) + 1)
    count = min(1 << (wanted - 1).bit_length(), _MOST_SHARDS)
    shards = Shards(
        capacity=min(size // (4 * count), _LARGEST_SHARD), headers=np.zeros(_STRIDE * count)
    )
    _make_lists(shards, count)
    return shards


@entry
def _make_lists(shards: Shards, count: int) -> None:
    shards.logs.grow(count, 0)
    shards.buckets.grow(count, 0)
    for index in range(count):
        shards.buckets[index].append(-1)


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
def _lock_shard(cache: Cache, key: Span) -> int:
    """The key's shard, or -1 if another job keeps it."""
    hash_key(cache, key)
    shard = cache.digest[0] >> 32 & (len(cache.shards.logs) - 1)
    for _ in range(_TRIES):
        if not exchange(cache.shards.headers, _STRIDE * shard + _LOCK, 1):
            return shard
    return -1


@kernel
def _matches(cache: Cache, log: Int32s, at: int, key: Span) -> bool:
    """`at` is where an entry's hash starts."""
    for word in cache.digest:
        if log[at] & 0xFFFFFFFF | log[at + 1] << 32 != word:
            return False
        at += 2
    if not cache.has_exact_keys:
        return True
    if log[at] != len(key):
        return False
    for index in range(len(key)):
        if log[at + 1 + index] != key[index]:
            return False
    return True


@kernel
def look_up(cache: Cache, key: Span, number: Int64s) -> int:
    """Copy out the count if it is there. Elements are in an order that the set determines."""
    cache.hashed += 1
    shard, outcome = _lock_shard(cache, key), MISSING
    if shard < 0:
        return MISSING
    log, buckets = cache.shards.logs[shard], cache.shards.buckets[shard]
    at = buckets[cache.digest[0] & (len(buckets) - 1)]
    while at >= 0 and not _matches(cache, log, at + _HASH, key):
        at = log[at + _OLDER]
    if at >= 0:
        log[at + _FLAGS] |= _WAS_HIT
        outcome = HAS_MODELS if log[at + _FLAGS] & _IS_SATISFIABLE else HAS_NO_MODEL
        start = at + _HASH + 2 * cache.width + cache.has_exact_keys * (1 + len(key))
        number.clear()
        for index in range(start, at + (log[at + _FLAGS] >> _LENGTH_SHIFT)):
            number.append(log[index])
    publish(cache.shards.headers, _STRIDE * shard + _LOCK, 0)
    return outcome


@kernel
def _link(log: Int32s, buckets: Int32s, at: int) -> None:
    bucket = log[at + _HASH] & (len(buckets) - 1)
    log[at + _OLDER], buckets[bucket] = buckets[bucket], at


@kernel
def _relink(log: Int32s, buckets: Int32s, size: int) -> None:
    buckets.clear()
    buckets.grow(size, -1)
    at = 0
    while at < len(log):
        _link(log, buckets, at)
        at += log[at + _FLAGS] >> _LENGTH_SHIFT


@kernel
def _evict(log: Int32s) -> int:
    """Keep, in order, the newest quarter and what was hit since last time. Return how many go."""
    at, written, dropped = 0, 0, 0
    while at < len(log):
        length = log[at + _FLAGS] >> _LENGTH_SHIFT
        if 4 * at >= 3 * len(log) or log[at + _FLAGS] & _WAS_HIT:
            log[at + _FLAGS] &= ~_WAS_HIT
            for offset in range(length):
                log[written + offset] = log[at + offset]
            written += length
        else:
            dropped += 1
        at += length
    log.truncate(written)
    return dropped


@kernel
def _make_room(shards: Shards, shard: int) -> None:
    log, buckets, header = shards.logs[shard], shards.buckets[shard], _STRIDE * shard
    room = max(shards.capacity - len(buckets), 0)
    if len(log) > room:
        while 4 * len(log) > 3 * room:
            dropped = _evict(log)
            shards.headers[header + _ENTRIES] -= dropped
            shards.headers[header + _EVICTIONS] += dropped
        _relink(log, buckets, len(buckets))
    elif shards.headers[header + _ENTRIES] >= len(buckets) and len(log) + len(buckets) < room:
        _relink(log, buckets, max(_FIRST_BUCKETS, 2 * len(buckets)))


@kernel
def store(cache: Cache, key: Span, number: Int64s, satisfiable: bool) -> None:
    shards, shard = cache.shards, _lock_shard(cache, key)
    if shard < 0:
        return
    _make_room(shards, shard)
    log = shards.logs[shard]
    at = len(log)
    log.grow(at + _HASH, 0)
    for word in cache.digest:
        log.append(word)
        log.append(word >> 32)
    if cache.has_exact_keys:
        log.append(len(key))
        for element in key:
            log.append(element)
    for limb in number:
        log.append(limb)
    log[at + _FLAGS] = (len(log) - at) << _LENGTH_SHIFT | satisfiable
    _link(log, shards.buckets[shard], at)
    shards.headers[_STRIDE * shard + _ENTRIES] += 1
    cache.fullness = min(len(log) / (shards.capacity + 1), 1.0)
    publish(shards.headers, _STRIDE * shard + _LOCK, 0)
