"""Output files that appear whole or not at all."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any

STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
PACKING_LEVELS = {".gz": 6, ".bz2": 9, ".xz": 3, ".zst": 3}
_CANNOT_SYNC = errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF, errno.EROFS


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:  # as a pipe and some file systems cannot
            raise


def sync_file(file: IO[bytes]) -> None:
    """Wait until what was written would survive a power cut."""
    file.flush()
    _sync(file.fileno())


def sync_name(path: str) -> None:
    """Likewise for the entry in its folder, unless that may be written but not read."""
    with contextlib.suppress(PermissionError):
        folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def _packing(file: IO[bytes], path: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if (suffix := os.path.splitext(path)[1].lower()) not in PACKING_LEVELS:
        return contextlib.nullcontext(file)
    from xopen import xopen

    return xopen(file, "wb", PACKING_LEVELS[suffix], threads=0, format=suffix[1:])


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno is None:  # such as the time limit's, which is no fault of the file
            raise
        raise OSError(error.errno, error.strerror, name) from None


def is_stream(name: str) -> bool:
    """A device, a pipe or a descriptor that the shell opened cannot be replaced."""
    is_special = os.path.exists(name) and not os.path.isfile(name)
    return is_special or name.startswith(STREAMS) or name.endswith("/")


@contextlib.contextmanager
def atomic_output(path: str | os.PathLike[str], *, packs: bool = True) -> Iterator[IO[bytes]]:
    """Write beside the target, packed as its suffix says, and rename once it is on the disk."""
    name = os.fspath(path)
    old = os.stat(name) if os.path.exists(name) else None
    if is_stream(name):
        with _naming(name), open(name, "ab") as file, _packing(file, name) as packed:
            yield packed
        return
    import tempfile

    parent = os.path.dirname(target := os.path.realpath(name))
    # In a folder of its own the file gets the permissions of any new one, not a temporary one's.
    with _naming(name), tempfile.TemporaryDirectory(prefix=".barbet-", dir=parent) as folder:
        with open(os.path.join(folder, "unfinished"), "xb") as file:
            if old:
                os.chmod(file.name, stat.S_IMODE(old.st_mode))
            with _packing(file, name if packs else "") as packed:
                yield packed
            sync_file(file)
        os.replace(file.name, target)
        sync_name(target)


def write_chunks(chunks: Iterable[bytes], target: str | os.PathLike[str] | IO[Any]) -> None:
    if isinstance(target, str | os.PathLike) and target != "-":
        with atomic_output(target) as packed:
            packed.writelines(chunks)
        return
    file: Any = target
    if target == "-":
        sys.stdout.flush()
        file = getattr(sys.stdout, "buffer", sys.stdout)
    file.writelines(map(bytes.decode, chunks) if hasattr(file, "encoding") else chunks)
    file.flush()
