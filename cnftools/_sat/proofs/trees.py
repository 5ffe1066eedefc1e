"""Long XORs in a proof, as trees of fresh variables, each defined as the sum of its two children.

A tree's shape depends only on its set of variables: it is the binary trie of their ranks. Equal
subtrees are one node, so they cancel at no cost, and adding two trees takes a few lines for each
subtree in which both have something. This is TBUDDY's idea, with trees in place of its chains.
"""

from cnftools._formula.row_table import RowTable, clear_table, intern_row
from cnftools._formula.rows import RowBuffer, append_row
from cnftools._kernels import Int32s, Int64s, Records, Span, State, kernel, leading_zeros
from cnftools._sat.proofs.xor_lines import XorLines, add_ground, define_sum, delete_xor, derive_xor
from cnftools._structures.sorting import item_of, keyed, sort_keys

NOTHING = 0  # the tree of no variable


class Node(State):
    variable: int  # 0 while it has no definition
    left: int
    right: int
    rank: int  # of some leaf
    level: int  # its leaves' ranks differ only below this bit; 0 for a leaf
    users: int


class Nodes(Records[Node]):
    pass


class Trees(State):
    xors: XorLines
    nodes: Nodes
    numbers: RowTable  # of each node, less one, by its children
    last_variable: int
    may_reuse: bool  # every variable that the checker has fixed is known, up to `has_new_unit`
    spare: Int32s  # variables that are in no clause any more
    few: Int32s
    leaves: Int64s


@kernel
def clear_trees(trees: Trees) -> None:
    """For a sum with ranks of its own."""
    trees.nodes.clear()
    trees.nodes.grow(1, 0)
    clear_table(trees.numbers)


@kernel
def spare_variable(trees: Trees, variable: int) -> None:
    """drat-trim's time for a definition grows with the highest variable, so they are used again.

    But it never takes back a value that units have forced, whatever is deleted.
    """
    lines = trees.xors.lines
    if variable < len(lines.names):
        lines.names[variable] = 0
    if lines.has_hints or (trees.may_reuse and not lines.has_new_unit):
        trees.spare.append(variable)


@kernel
def _variables_of(trees: Trees, first: int, second: int, third: int) -> Span:
    trees.few.clear()
    for node in (first, second, third):
        if node != NOTHING:
            trees.few.append(trees.nodes[node].variable)
    return trees.few.whole()


@kernel
def top_variables(trees: Trees, root: int) -> Span:
    """The sum of a tree is stated on its root's children, so that no fresh variable is a unit."""
    node = trees.nodes[root]
    if not node.level:
        return _variables_of(trees, root, NOTHING, NOTHING)
    return _variables_of(trees, node.left, node.right, NOTHING)


@kernel
def _node_for(trees: Trees, first: int, second: int) -> int:
    trees.few.clear()
    trees.few.append(first)
    trees.few.append(second)
    number = intern_row(trees.numbers, trees.few.whole()) + 1
    trees.nodes.grow(number + 1, 0)
    return number


@kernel
def _level_of(trees: Trees, first: int, second: int) -> int:
    """Of a node above both trees."""
    one, other = trees.nodes[first], trees.nodes[second]
    apart = 64 - leading_zeros(one.rank ^ other.rank) if one.rank != other.rank else 0
    return max(apart, max(one.level, other.level))


@kernel
def _joined(trees: Trees, left: int, right: int) -> int:
    if NOTHING in (left, right):
        return left + right
    number = _node_for(trees, left, right)
    node = trees.nodes[number]
    if not node.variable:
        trees.last_variable += not len(trees.spare)
        node.variable = trees.spare.pop() if len(trees.spare) else trees.last_variable
        node.left, node.right, node.rank = left, right, trees.nodes[left].rank
        node.level = _level_of(trees, left, right)
        trees.nodes[left].users += 1
        trees.nodes[right].users += 1
        define_sum(trees.xors, _variables_of(trees, number, left, right))
    return number


@kernel
def release(trees: Trees, number: int) -> None:
    node = trees.nodes[number]
    node.users -= 1
    if node.level and not node.users:
        delete_xor(trees.xors, _variables_of(trees, number, node.left, node.right), False)
        spare_variable(trees, node.variable)
        node.variable = 0
        release(trees, node.left)
        release(trees, node.right)


@kernel
def list_definitions(trees: Trees, number: int, definitions: RowBuffer) -> None:
    """From the leaves up. Each row has the defined variable first."""
    node = trees.nodes[number]
    if node.level:
        list_definitions(trees, node.left, definitions)
        list_definitions(trees, node.right, definitions)
        append_row(definitions, _variables_of(trees, number, node.left, node.right))


@kernel
def ground_on_sum(trees: Trees, first: int, second: int, total: int) -> None:
    """That the total is the sum of the two, which a definition or a lemma says."""
    if NOTHING not in (first, second, total):
        add_ground(trees.xors, _variables_of(trees, first, second, total), False)


@kernel
def ground_on_definition(trees: Trees, number: int, lowest_level: int) -> None:
    """The definitions of the tree's nodes, down to that level."""
    node = trees.nodes[number]
    if node.level and node.level >= lowest_level:
        ground_on_definition(trees, node.left, lowest_level)
        ground_on_definition(trees, node.right, lowest_level)
        ground_on_sum(trees, node.left, node.right, number)


@kernel
def _tree_over(trees: Trees, start: int, stop: int) -> int:
    leaves = trees.leaves
    if stop == start + 1:
        number = _node_for(trees, item_of(leaves[start]), NOTHING)
        trees.nodes[number].variable = item_of(leaves[start])
        trees.nodes[number].rank = leaves[start] >> 32
        return number
    bit, middle = 63 - leading_zeros(leaves[start] ^ leaves[stop - 1]), start
    while not leaves[middle] >> bit & 1:
        middle += 1
    return _joined(trees, _tree_over(trees, start, middle), _tree_over(trees, middle, stop))


@kernel
def tree_of(trees: Trees, variables: Span, ranks: Int32s) -> int:
    """It leaves in `leaves` the variables from left to right."""
    trees.leaves.clear()
    for variable in variables:
        trees.leaves.append(keyed(ranks[variable], variable))
    sort_keys(trees.leaves, 0, len(variables))
    return _tree_over(trees, 0, len(variables)) if len(variables) else NOTHING


@kernel
def _half(trees: Trees, number: int, level: int, side: int) -> int:
    node = trees.nodes[number]
    if node.level == level:
        return node.right if side else node.left
    return number if node.rank >> (level - 1) & 1 == side else NOTHING


@kernel
def split_on(trees: Trees, number: int, known: Span) -> None:
    """Make the node's value a case of the next XOR that is written, whose variables are known."""
    variable, is_new = trees.nodes[number].variable, True
    for other in known:
        is_new &= other != variable
    for other in trees.xors.splits:
        is_new &= other != variable
    if is_new:
        trees.xors.splits.append(variable)


@kernel
def _needs_lemma(trees: Trees, first: int, second: int) -> bool:
    """Else it is trivial, or a definition, that their sum is the third."""
    if NOTHING in (first, second) or first == second:
        return False
    return _level_of(trees, first, second) in (trees.nodes[first].level, trees.nodes[second].level)


@kernel
def drop_lemma(trees: Trees, first: int, second: int, total: int) -> None:
    if _needs_lemma(trees, first, second):
        delete_xor(trees.xors, _variables_of(trees, first, second, total), False)


@kernel
def add_trees(trees: Trees, first: int, second: int) -> int:
    """Their sum, with a lemma that says so, until `drop_lemma`."""
    if NOTHING in (first, second) or first == second:
        return first ^ second
    level = _level_of(trees, first, second)
    first_left, first_right = _half(trees, first, level, 0), _half(trees, first, level, 1)
    second_left, second_right = _half(trees, second, level, 0), _half(trees, second, level, 1)
    left = add_trees(trees, first_left, second_left)
    right = add_trees(trees, first_right, second_right)
    total = _joined(trees, left, right)
    if _needs_lemma(trees, first, second):
        ground_on_definition(trees, first, level)
        ground_on_definition(trees, second, level)
        ground_on_definition(trees, total, level)
        ground_on_sum(trees, first_left, second_left, left)
        ground_on_sum(trees, first_right, second_right, right)
        variables = _variables_of(trees, first, second, total)
        if trees.nodes[first].level == level:
            split_on(trees, first_left, variables)
        if trees.nodes[second].level == level and first_right != second_right:
            split_on(trees, second_left, variables)
        derive_xor(trees.xors, variables, False)
    drop_lemma(trees, first_left, second_left, left)
    drop_lemma(trees, first_right, second_right, right)
    return total
