from ._compile import compile as compile
from ._compiled.answers import Marginals as Marginals, Samples as Samples
from ._compiled.circuit import Circuit as Circuit
from ._count import count as count
from ._incremental.solver import Solver as Solver
from ._optimise import Optimum as Optimum
from ._options import (
    ExactOptions as ExactOptions,
    External as External,
    HashingOptions as HashingOptions,
)
from ._refute import core as core
from ._result import Count as Count, Interrupted as Interrupted
from ._sampling.marginals import marginals as marginals
from ._sampling.models import models as models
from ._sampling.sample import sample as sample
from ._solve import solve as solve
