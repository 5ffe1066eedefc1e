"""An analysis as plain data, which JSON can hold unchanged."""

from collections import Counter
from typing import Any

import numpy as np

from cnftools._formula.journal import ELIMINATED, SUBSTITUTED
from cnftools._formula.rows import Rows
from cnftools._formula.variables import used_mask
from preprocess._mangling.analysis import Analysis, Stage
from preprocess._mangling.departures import KINDS, REFUTED
from preprocess._mangling.fates import FATES
from preprocess._mangling.followed import Followed
from preprocess._mangling.trace.breaks import BREAKS

METHODS = ("heule", "barbet", "restore", "complete")


def as_data(analysis: Analysis) -> dict[str, Any]:
    followed, breaks = analysis.followed, analysis.breaks
    histories = zip(*(stage.fate_names() for stage in analysis.stages), strict=True)
    columns = followed.xors, followed.sources, histories, analysis.departures.causes(followed.xors)
    xors: list[dict[str, Any]] = [
        {"number": number, "literals": xor, "source": source, "fates": [*fates], "causes": causes}
        for number, (xor, source, fates, causes) in enumerate(zip(*columns, strict=True), 1)
    ]
    data = {
        "stages": [_stage_data(stage, followed) for stage in analysis.stages],
        "xors": xors,
    }
    if breaks is None:
        return data
    for xor, first in zip(xors, breaks, strict=True):
        xor["break"] = first and first._asdict()
    counts = Counter(first.kind for first in breaks if first)
    return {**data, "breaks": {kind: counts[kind] for kind in BREAKS}}


def _stage_data(stage: Stage, followed: Followed) -> dict[str, Any]:
    kinds = stage.departures.kinds[np.flatnonzero(used_mask(followed.start))]
    counts = np.bincount(stage.verdict.fates, minlength=len(FATES)).tolist()
    return {
        "name": stage.name,
        **({} if stage.step is None else {"step": stage.step}),
        "clauses": stage.clauses,
        "variables": {word: int((kinds == kind).sum()) for kind, word in KINDS.items()},
        "fates": dict(zip(FATES, counts, strict=True)),
        "absorbed_by": _absorbed_by(stage, followed.xors),
        "recovered": dict(stage.verdict.recovered),
        "restored": stage.verdict.restored,
        "rank": dict(stage.rank),
        "basis_is_complete": stage.basis_is_complete,
        "is_unsatisfiable": stage.is_unsatisfiable,
        "xor_lengths": {str(size): n for size, n in enumerate(stage.xor_lengths) if n},
    }


def _absorbed_by(stage: Stage, xors: Rows) -> dict[str, int]:
    departures = stage.departures
    absorbed = xors.where(stage.verdict.fates == [*FATES].index("absorbed"))
    rows, is_odd = departures.rewrite(absorbed)
    cases = {
        "eliminated": departures.has_kind(rows, ELIMINATED),
        "contradiction": departures.has_kind(rows, REFUTED) | is_odd & (rows.lengths() == 0),
        "equivalences": departures.has_kind(absorbed, SUBSTITUTED),
    }
    return dict(Counter(np.select(list(cases.values()), list(cases), "units").tolist()))
