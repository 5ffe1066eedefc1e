"""Encodes a bound on a sum as a decision diagram.

A node in layer i says that the terms from i on sum to at least its threshold. Unit propagation on
the nodes finds every literal that the bound forces.
"""

from cnftools._encoding.network import FALSE, TRUE, Network, choice
from cnftools._encoding.terms import Terms
from cnftools._kernels import Int32s, Int64s, State, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import first_at_least


class Layers(State):
    thresholds: Int64s  # rising within a layer; none is always or never reached
    starts: Int64s
    nodes: Int32s  # by threshold


@kernel
def _offer(layers: Layers, threshold: int, reachable: int) -> None:
    is_first = len(layers.thresholds) == layers.starts.last()
    if 0 < threshold <= reachable and (is_first or threshold > layers.thresholds.last()):
        layers.thresholds.append(threshold)


@kernel
def plan_layers(layers: Layers, terms: Terms, low: int, high: int, most_nodes: int) -> bool:
    """Find the nodes below two thresholds, unless they are too many."""
    thresholds, reachable = layers.thresholds, terms.total
    thresholds.clear()
    layers.starts.clear()
    layers.starts.append(0)
    _offer(layers, low, reachable)
    _offer(layers, high, reachable)
    for weight in terms.weights:
        taken = skipped = layers.starts.last()
        stop = len(thresholds)
        layers.starts.append(stop)
        reachable -= weight
        while skipped < stop:
            if taken < stop and thresholds[taken] - weight <= thresholds[skipped]:
                _offer(layers, thresholds[taken] - weight, reachable)
                taken += 1
            else:
                _offer(layers, thresholds[skipped], reachable)
                skipped += 1
        if len(thresholds) > most_nodes:
            return False
    layers.starts.append(len(thresholds))
    return True


@kernel
def node_for(layers: Layers, layer: int, threshold: int) -> int:
    """The threshold must have been offered to this layer."""
    if threshold <= 0:
        return TRUE
    stop = layers.starts[layer + 1]
    at = first_at_least(layers.thresholds, layers.starts[layer], stop, threshold)
    return layers.nodes[at] if at < stop else FALSE


@kernel
def build_layers(layers: Layers, terms: Terms, network: Network) -> None:
    layers.nodes.grow(len(layers.thresholds), 0)
    for layer in range(len(terms.literals) - 1, -1, -1):
        for at in range(layers.starts[layer], layers.starts[layer + 1]):
            poll_signals(at + 1)
            then = node_for(layers, layer + 1, layers.thresholds[at] - terms.weights[layer])
            otherwise = node_for(layers, layer + 1, layers.thresholds[at])
            layers.nodes[at] = choice(network, terms.literals[layer], then, otherwise, True)
