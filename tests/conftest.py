import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def barbet_on_path(tmp_path_factory):
    """Make `barbet` mean this checkout, installed or not, and `python` this interpreter."""
    folder = tmp_path_factory.mktemp("bin")
    for name, module in ("barbet", "-m barbet"), ("python", ""):
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {module} "$@"\n')
        (folder / name).chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(folder), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session", autouse=True)
def children_hear_ctrl_c():
    """A shell starts background jobs with SIGINT ignored, which our children would inherit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def shell(tmp_path):
    """Run a pipe in a scratch folder, where $SAMPLES names the sample formulas."""

    def run(script, stdin=""):
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", script],
            input=stdin,
            cwd=tmp_path,
            env={**os.environ, "SAMPLES": str(ROOT / "corpora" / "samples")},
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run


def pytest_addoption(parser):
    parser.addoption(
        "--long",
        choices=["all", "first", "rest"],
        default="all",
        help="Which cases of each test that is marked `long` to run.",
    )


def pytest_collection_modifyitems(config, items):
    """`first` and `rest` together run each such case once."""
    wanted, seen, left_out = config.getoption("--long"), set(), []
    for item in items:
        if wanted != "all" and item.get_closest_marker("long"):
            is_rest = item.function in seen
            if is_rest != (wanted == "rest"):
                left_out.append(item)
            seen.add(item.function)
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]
