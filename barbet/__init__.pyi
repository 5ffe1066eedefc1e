from cnftools import *  # noqa: F403
from counters import *  # noqa: F403
from preprocess import *  # noqa: F403

__version__: str
