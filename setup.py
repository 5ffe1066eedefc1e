"""Compiles the kernels at install. Everything else is in pyproject.toml."""

import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self) -> None:
        super().run()
        root = Path.cwd() if self.editable_mode else Path(self.build_lib).resolve()
        built = root / "cnftools" / "_kernels" / "built"
        shutil.rmtree(built, ignore_errors=True)
        command = [sys.executable, "-B", "-m", "cnftools._kernels.build", str(built)]
        if subprocess.run(command, cwd=root, check=False).returncode:
            # An editable install would turn any other exception into a warning.
            raise SystemExit("error: Barbet's kernels did not compile; the cause is above")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The kernels are loaded by ctypes, and call only Python's stable ABI."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    cmdclass={"build_py": BuildWithKernels, "bdist_wheel": WheelForAnyPython},
    distclass=PlatformDistribution,
)
