"""The one judge of compiled circuits, on which the promise rests.

A result must be valid, and no worse than stock Qiskit's by the objective. Where the target gives
error rates, it must also keep off dead parts if stock Qiskit does, and under ``"balanced"`` have at
most a tenth more expected faults.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter, le
from typing import NamedTuple

from ..ir.depth import Cost
from ..rewrites.job import Job
from ..target.cost import rank
from .trials import Trial, attempt

_MOST_FAULTS = 1.1
"""Under ``"balanced"``, the most expected faults that a result may have for each of stock's."""

_CLOSE = 1.1
"""Results within this factor in both count and depth are told apart by their expected faults."""

_PRICE_OF_A_QUBIT = 1.01
"""A borrowed qubit must gain this much, since each doubles the cost of simulating the result."""


class Standing(NamedTuple):
    """Sorts the better result first."""

    breaks_promise: bool
    uses_dead_parts: bool
    figure: float
    tie_break: int


class Selector:
    """Keeps the best compiled circuit that is valid, and no worse than the baseline.

    Args:
        baseline: What the promise is measured against; ``None`` if Qiskit crashed on that.
        job: The objective and the machine.

    Attributes:
        leader: The cheapest valid circuit, whatever its faults. Another layout may yet mend those.
    """

    def __init__(self, baseline: Trial | None, job: Job) -> None:
        self.baseline = self.leader = baseline
        self._job = job
        self._accepted = [] if baseline is None else [baseline]

    @property
    def best(self) -> Trial | None:
        """The cheapest circuit so far, or one that is close to it and has fewer faults."""
        if len(self._accepted) < 2:
            return next(iter(self._accepted), None)
        accepted = self._accepted
        if self._job.readout is not None:  # ours win a tie: they lack the unseen one-qubit gates
            accepted = sorted(accepted, key=lambda trial: trial is self.baseline)
        if self._job.minimises_faults:
            return min(accepted, key=self.weigh_faults)
        ranked = sorted(((self.standing_of(t), t) for t in accepted), key=itemgetter(0))
        first, cheapest = ranked[0]
        most = [_CLOSE * own for own in cheapest.cost]
        close = [t for own, t in ranked if own[:2] == first[:2] and all(map(le, t.cost, most))]
        return cheapest if len(close) == 1 else min(close, key=self.weigh_faults)

    @property
    def best_standing(self) -> Standing | None:
        return min(map(self.standing_of, self._accepted), default=None)

    def standing(self, cost: Cost, borrowed: int = 0, uses_dead_parts: bool = False) -> Standing:
        """Return the standing that a circuit of some cost would have."""
        job, bar = self._job, cost if self.baseline is None else self.baseline.cost
        is_as_good = job.beats(cost, bar) or (cost == bar and job.machine.model.allows(cost, bar))
        figure, tie_break = rank(cost, job.objective)
        return Standing(
            not (is_as_good or job.minimises_faults),
            uses_dead_parts,
            figure * _PRICE_OF_A_QUBIT**borrowed,
            tie_break,
        )

    def standing_of(self, trial: Trial) -> Standing:
        """Return the standing of a compiled circuit."""
        return self.standing(trial.cost, trial.borrowed, self.uses_dead_parts(trial))

    def would_lead(self, cost: Cost, borrowed: int = 0) -> bool:
        """Return whether a circuit of this cost would be the cheapest so far."""
        leader = self.leader
        own = self.standing(cost, borrowed)
        return leader is None or own < self.standing(leader.cost, leader.borrowed)

    def offer(self, compile_it: Callable[[], Trial | None]) -> Trial | None:
        """Compile a circuit, and keep it if it may win. Return it unless it is invalid."""
        trial = attempt(compile_it)
        if not isinstance(trial, Trial):
            return None
        defects = trial.inspection.defects
        if defects and self.baseline and not defects <= self.baseline.inspection.defects:
            return None
        if self.would_lead(trial.cost, trial.borrowed):
            self.leader = trial
        if self.accepts(trial):
            self._accepted.append(trial)
        return trial

    def accepts(self, trial: Trial) -> bool:
        """Return whether a valid circuit keeps the whole promise."""
        if self.baseline is None:
            return True
        if self.standing(trial.cost).breaks_promise:
            return False
        ours, stock = trial.inspection.faults, self.baseline.inspection.faults
        if ours.dead and not stock.dead:
            return False
        if self._job.minimises_faults:
            return ours.total <= stock.total
        if self._job.objective != "balanced":
            return True
        # Dead operations must not hide a rise in the others, unless they are traded for it.
        avoids_dead = ours.total - ours.live < stock.total - stock.live - 0.5
        is_live_close = avoids_dead or ours.live <= _MOST_FAULTS * stock.live
        return is_live_close and ours.total <= _MOST_FAULTS * stock.total

    def weigh_faults(self, trial: Trial) -> float:
        """Return a circuit's expected faults, with the price of the qubits that it borrows."""
        return trial.inspection.faults.total * _PRICE_OF_A_QUBIT**trial.borrowed

    def uses_dead_parts(self, trial: Trial) -> bool:
        """Return whether a circuit has an operation on a dead coupler or qubit."""
        device = self._job.machine.device
        return device is not None and bool(device.bad) and bool(trial.inspection.faults.dead)
