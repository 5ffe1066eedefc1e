"""Counts by one plan. If its tables outgrow the memory, it is run for each value of a variable."""

import threading

import numpy as np

from counters._engines.tree.plans.network import VARIABLE
from counters._engines.tree.plans.planner import Proposal
from counters._engines.tree.runs.run import Run, Sizes
from counters._engines.tree.tables.values import Values


class Attempt:
    def __init__(
        self, proposal: Proposal, values: Values, memory: int, sizes: Sizes, most_splits: int
    ) -> None:
        self.proposal, self.values, self._memory, self._sizes = proposal, values, memory, sizes
        self._most_splits, self._lock = most_splits, threading.Lock()
        self.splits: list[int] = []  # variables
        self._cube = 0  # their values as a binary number, with the first one's highest
        self.roots: list[list[list[int]]] = []  # of each cube that has a model
        self.is_done = self.has_given_up = False
        self.spent = self._steps_a_cube = 0
        self.run = self._new_run()

    def _new_run(self) -> Run:
        network, tree, plan = self.proposal
        assumed = np.zeros(network.size + 1, np.int8)
        for digit, variable in enumerate(reversed(self.splits)):
            assumed[variable] = 1 if self._cube >> digit & 1 else -1
        return Run(tree, plan, self.values, assumed, self._memory, self._sizes)

    def steps_left(self) -> float:
        """Once its run is measured."""
        run, later = self.run, (1 << len(self.splits)) - self._cube - 1
        in_all = run.steps_in_all()
        return in_all - run.spent + later * max(in_all, self._steps_a_cube)

    def advance(self, steps: int) -> int:
        run = self.run
        spent = run.advance(steps)
        with self._lock:
            self.spent += spent
            if run is not self.run or self.is_done or self.has_given_up:
                return spent
            if run.is_done():
                self._go_to_next_cube()
            elif run.is_too_large:
                self._split()
        return spent

    def _go_to_next_cube(self) -> None:
        self.roots += [self.run.roots] * self.run.has_models
        self._steps_a_cube = (self._steps_a_cube + self.run.spent) // 2
        if self._cube + 1 == 1 << len(self.splits):
            self.is_done = True
        else:
            self._cube += 1
            self.run = self._new_run()

    def _split(self) -> None:
        """On the variable that is in most of the largest tables. A hidden one would not do."""
        network, tree, _ = self.proposal
        bits, owners = tree.boundaries.literals, tree.boundaries.owners()
        lengths = np.bincount(owners, ~np.isin(bits, self.splits))
        scores = np.bincount(bits, np.exp2(self.run.density * lengths)[owners], network.size + 1)
        scores[network.is_hidden | (network.leaves.kinds.array() != VARIABLE)] = 0
        scores[self.splits] = 0
        if len(self.splits) == self._most_splits or not scores.any():
            self.has_given_up = True
            return
        self._steps_a_cube = int(self.run.steps_in_all() if self.run.is_measured else 0) // 2
        self.splits.append(int(scores.argmax()))
        self._cube *= 2
        self.run = self._new_run()
