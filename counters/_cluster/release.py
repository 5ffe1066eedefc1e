"""Checks that a cluster runs this very Barbet, since another could misread a cube."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

from cnftools._errors import BarbetError

Release = tuple[str, str]  # the version, or "" in a checkout, and a digest of the source


def _probe() -> Callable[[], Release | None]:
    """A nested function is pickled whole, so it runs where Barbet is missing or different."""

    def installed():  # type: ignore[no-untyped-def]
        import hashlib
        import importlib.metadata
        import importlib.util
        import pathlib

        digest = hashlib.sha256()
        for package in "barbet", "cnftools", "preprocess", "counters":
            if not ((spec := importlib.util.find_spec(package)) and spec.origin):
                return None
            for path in sorted(pathlib.Path(spec.origin).parent.rglob("*.py")):
                digest.update(path.read_bytes())
        try:
            return importlib.metadata.version("barbet-cnf"), digest.hexdigest()
        except importlib.metadata.PackageNotFoundError:
            return "", digest.hexdigest()

    return installed


@functools.cache
def _own_release() -> Release:
    return _probe()() or ("", "")


def _require_same(ours: Release, theirs: Release | None, place: str) -> None:
    advice = "install the same version on the scheduler and on every worker"
    if theirs is None:
        raise BarbetError(f"Barbet is not installed on {place}: {advice}")
    if ours[1] != theirs[1] or (ours[0] and theirs[0] and ours[0] != theirs[0]):
        there, here = (f"{version} (source {code[:8]})".strip() for version, code in (theirs, ours))
        raise BarbetError(f"{place} has Barbet {there}, and this is {here}: {advice}")


def check_releases(client: Any, address: str) -> None:
    """A worker that does not answer is left for Dask to drop."""
    try:
        on_scheduler = client.run_on_scheduler(_probe())
        on_workers = client.run(_probe(), on_error="ignore")
    except Exception as error:
        raise BarbetError(
            f"cannot ask the cluster at {address} for its version of Barbet ({error!r}): "
            "it needs the same Python, Dask and Barbet as this machine"
        ) from None
    _require_same(_own_release(), on_scheduler, f"the scheduler at {address}")
    for worker, release in sorted(on_workers.items()):
        _require_same(_own_release(), release, f"the worker at {worker}")


def on_same_release(function: Callable[..., Any]) -> Callable[..., Any]:
    """The task with a check of its own, for workers that join later."""
    return functools.partial(_checked, _own_release(), function)


def _checked(wanted: Release, function: Callable[..., Any], *arguments: Any) -> Any:
    place = "a worker"
    with contextlib.suppress(ImportError, ValueError):
        import distributed

        place = f"the worker at {distributed.get_worker().address}"
    _require_same(wanted, _own_release(), place)
    return function(*arguments)
