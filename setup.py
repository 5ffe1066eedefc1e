"""Compiles the kernels at install. Everything else is in pyproject.toml."""

import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self) -> None:
        super().run()
        root = Path.cwd() if self.editable_mode else Path(self.build_lib).resolve()
        built = root / "cnftools" / "_kernels" / "built"
        shutil.rmtree(built, ignore_errors=True)
        command = [sys.executable, "-B", "-m", "cnftools._kernels.build", str(built)]
        if subprocess.run(command, cwd=root, check=False).returncode:
            self.warn("the kernels were not compiled, and will be on first use")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(cmdclass={"build_py": BuildWithKernels}, distclass=PlatformDistribution)
