"""What an install asks for, and how it fails. `.ci/install` runs whole ones."""

import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parent.parent
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PEERS = PYPROJECT["project"]["optional-dependencies"]["external"]


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_the_compiler_is_bound_to_the_tested_release(package):
    major, minor = map(int, version(package).split(".")[:2])
    for listed in PYPROJECT["build-system"]["requires"], PYPROJECT["project"]["dependencies"]:
        [allowed] = [need.specifier for need in map(Requirement, listed) if need.name == package]
        assert [f"{major}.{minor + step}" in allowed for step in (-1, 0, 1)] == [False, True, False]


def build(folder, hook, kernel_build):
    """Run a build hook on a project whose kernel build is the given script."""
    pytest.importorskip("setuptools", minversion="77")
    for name in "setup.py", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, folder)
    kernels = folder / "cnftools" / "_kernels"
    kernels.mkdir(parents=True)
    for package in kernels, kernels.parent:
        (package / "__init__.py").touch()
    (kernels / "build.py").write_text(kernel_build)
    command = [sys.executable, "-c", f"from setuptools import build_meta as b; b.{hook}('dist')"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.installs
@pytest.mark.parametrize("hook", ["build_wheel", "build_editable"])
def test_a_failed_kernel_build_fails_the_install(tmp_path, hook):
    done = build(tmp_path, hook, "raise SystemExit('the cause')")
    assert done.returncode != 0
    assert "the cause" in done.stderr


@pytest.mark.installs
def test_the_wheel_is_for_any_python_on_one_platform(tmp_path):
    assert build(tmp_path, "build_wheel", "").returncode == 0
    [wheel] = (tmp_path / "dist").glob("*.whl")
    python, abi, platform = wheel.stem.split("-")[-3:]
    assert (python, abi, platform != "any") == ("py3", "none", True)


def installed_by(target, folder):
    """What make asks of a pip that has no peer and so installs no extra with one."""
    if not shutil.which("make"):
        pytest.skip("needs make")
    for name in "Makefile", "setup.py", "pyproject.toml":
        shutil.copy(ROOT / name, folder)
    tools = folder / ".venv" / "bin"
    tools.mkdir(parents=True)
    scripts = {
        "pip": 'echo "$@" >> asked; case "$*" in *ganak*|*approxmc*|*tididi*|*dev*) exit 1; esac',
        "python": f'exec "{sys.executable}" "$@"',
        "barbet": "",
    }
    for name, script in scripts.items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)
    command = ["make", target, "PYTHON=true"]
    subprocess.run(command, cwd=folder, env={"PATH": os.environ["PATH"]}, check=True)
    return [line.split()[-1] for line in (folder / "asked").read_text().splitlines()]


def test_make_run_installs_the_product_alone(tmp_path):
    assert installed_by("run", tmp_path) == ["."]


def test_the_tests_are_set_up_where_no_peer_installs(tmp_path):
    assert {".[test]", *PEERS, "distributed", "playwright"} <= set(installed_by("setup", tmp_path))
