"""A circuit with few inputs does not wait for the search before it is simulated."""

from cnftools import Formula, loads
from counters._schedule.table import _suits_simulation


def conjunction(width):
    names = [f"x{at}" for at in range(width)]
    inputs = "".join(f"INPUT({name})\n" for name in names)
    return loads(f"{inputs}OUTPUT(y)\ny = AND({', '.join(names)})\n", outputs="free")


def test_only_few_inputs_that_define_the_rest_start_simulation_early():
    assert _suits_simulation(conjunction(22), None)
    assert not _suits_simulation(conjunction(40), None)
    assert not _suits_simulation(Formula([[1, 2, 3]], projection=[1]), None)
