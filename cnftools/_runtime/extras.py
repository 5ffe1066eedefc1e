import importlib
from typing import Any

from cnftools._errors import BarbetError


def optional_module(name: str, extra: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        advice = f"in Barbet's source folder, run pip install '.[{extra}]'"
        raise BarbetError(f"{name} cannot be imported ({error}): {advice}") from None
