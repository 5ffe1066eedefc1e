from cnftools._formula.rows import RowBuffer, Rows
from counters._compiled.merging import merged
from counters._numbers.nodes import BUNDLE, PRODUCT, Nodes, children_of


def test_bundles_give_way_to_their_children():
    children = RowBuffer.copying(Rows.of([[3, 7], [15, 11], [12, 16]]))
    nodes = merged(
        Nodes(leaves=15, kinds=[BUNDLE, BUNDLE, PRODUCT], children=children, places=[0] * 3)
    )
    assert [*map(sorted, children_of(nodes))] == [[3, 7, 11, 12]]
