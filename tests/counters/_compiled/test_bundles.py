import counters
from cnftools import Formula
from counters._engines.search.recorder import Recorder


def test_the_product_stays_short_over_many_components():
    clauses = [[v + step, v + step + 1] for v in range(1, 3000, 3) for step in (0, 1)]
    recorder = Recorder(Formula(clauses), counters.ExactOptions())
    assert recorder.record()
    assert len(recorder.state.product) < 100
    under_a_hub = counters.compile(Formula([[*clause, 3001] for clause in clauses]))
    assert under_a_hub.count().value == 5**1000 + 8**1000
