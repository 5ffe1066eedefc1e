"""Names and finds the files that hold a module's machine code, and says which to trust.

A file's name holds its module's key, so stale code is never loaded. It ends with a checksum of the
file itself.
"""

import hashlib
import os
import stat

from cnftools._kernels.keys import key_of

# Paths are strings here, since pathlib would add to every command's start-up.
BUILT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "built")
ROOT = os.path.normpath(os.path.join(BUILT, "..", "..", ".."))


def file_stem(module: str) -> str:
    return f"{module.replace('.', '-')}-{key_of(module.partition('@')[0])}"


def file_name(stem: str, code: bytes, suffix: str) -> str:
    checksum = hashlib.sha1(stem.encode() + code, usedforsecurity=False).hexdigest()
    return f"{stem}-{checksum[:12]}{suffix}"


def cache_folder() -> str:
    """With links resolved, so that the folder checked is the folder loaded from."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.realpath(os.environ.get("BARBET_CACHE") or os.path.join(caches, "barbet"))


def candidates(module: str, folder: str) -> list[str]:
    """The files named for the module's present source, libraries before object files."""
    try:
        names = os.listdir(folder)
    except OSError:
        return []
    stem = file_stem(module)
    ours = [os.path.join(folder, name) for name in names if name.startswith(stem)]
    return [path for suffix in (".so", ".o") for path in ours if path.endswith(suffix)]


def is_intact(module: str, path: str) -> bool:
    """Ask before loading: damaged code kills the process rather than raise."""
    try:
        with open(path, "rb", buffering=0) as file:
            code = file.read()
    except OSError:
        return False
    return os.path.basename(path) == file_name(file_stem(module), code, os.path.splitext(path)[1])


def reason_to_distrust(path: str) -> str | None:
    """How somebody else could put code at this file or folder, if they could."""
    try:
        status = os.stat(path)
        if status.st_uid != os.geteuid():
            return "another user owns it"
        if status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
            return "others can write to it"
        while path != (parent := os.path.dirname(path)):
            if os.stat(parent).st_mode & (stat.S_IWOTH | stat.S_ISVTX) == stat.S_IWOTH:
                return f"others can write to {parent}"
            path = parent
    except OSError:  # what cannot be reached cannot be loaded either
        pass
    return None
