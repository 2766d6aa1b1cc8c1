"""Which drafts are worth a trial. A wrong forecast can cost a gain, but never the promise.

A forecast works by analogy. A cheap stand-in gives a rough cost for the draft and for each trial
so far, and the draft's is scaled as that of the luckiest trial was scaled by compiling. The
stand-in is the estimate, or for a draft that needs swaps, a *scout*: a single run of Sabre, which
takes about a tenth of a trial's time.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import ge

from qiskit.converters import dag_to_circuit
from qiskit.transpiler.passes import SabreLayout

from ..analysis.estimates import estimate_cost
from ..ir.circuit import Circuit
from ..ir.depth import Cost
from ..ir.from_qiskit import from_qiskit
from ..ir.gates import GATES
from ..target.machine import couplings_of
from ..target.measure import count_gates, without_one_qubit_gates
from ..target.stopping import extrapolate_cost, is_negligible
from .trials import Trial, TrialRunner, attempt

_ESTIMATE_MARGIN = 1.02
"""By its estimate alone, a draft must promise this much: Sabre's luck is worth as much."""

_BLOCK_GATES = 3
"""The most CX that any two-qubit gate takes."""


class Forecaster:
    """Forecasts for the drafts of one circuit, whose own trial was the runner's first."""

    def __init__(self, runner: TrialRunner) -> None:
        self._runner, self._machine = runner, runner.job.machine
        self._scouts: dict[Circuit, Cost] = {}

    def cost_of(self, draft: Circuit) -> Cost | None:
        """Return a hopeful cost for a draft once compiled; ``None`` if only a trial can tell."""
        if not self._machine.model.suits("forecasts"):
            return None
        _, *others = tried = list(self._runner.trials.values())
        estimate = estimate_cost(draft, self._machine)
        for trial in others:  # two rewrites often arrive at the same circuit
            if estimate_cost(trial.draft.circuit, self._machine) == estimate:
                return trial.cost
        for trial in tried:
            if self._is_much_the_same(draft, trial):
                return trial.cost
        if self._machine.neighbours is not None:
            may_fit = attempt(lambda: self._may_fit(draft))
            if may_fit is True:
                # What swaps have cost the others says nothing about this one.
                tried = [trial for trial in tried if not trial.needed_swaps]
            elif may_fit is False:  # not a Failure, which the init stage would only repeat
                routed = attempt(lambda: self._after_routing(draft, tried))
                if isinstance(routed, Cost):
                    return routed
        on_trust = sum(trial.cost.gates for trial in others) <= self._runner.effort.gates_on_trust
        if on_trust or not tried:
            return None
        known = [(trial.cost, estimate_cost(trial.draft.circuit, self._machine)) for trial in tried]
        return _by_analogy(estimate, known, _ESTIMATE_MARGIN)

    def _is_much_the_same(self, draft: Circuit, trial: Trial) -> bool:
        """Say whether a draft differs from a compiled one by less than is worth a trial.

        Estimates know nothing of swaps, so on a device it must also couple the same qubits.
        """
        other = trial.draft.circuit
        own, known = (estimate_cost(circuit, self._machine) for circuit in (draft, other))
        if not is_negligible(own, known):
            return False
        if self._machine.neighbours is None:
            return all(map(ge, extrapolate_cost(own), trial.cost))
        is_placed_alike = (draft.permutes, draft.layout) == (other.permutes, other.layout)
        return is_placed_alike and draft.view(_list_meetings) == other.view(_list_meetings)

    def _after_routing(self, draft: Circuit, tried: Sequence[Trial]) -> Cost | None:
        """Forecast a draft in which some qubit has more partners than the device allows."""
        if self._runner.before_layout(draft).circuit.has_control_flow_op():
            return None
        stock, gates = tried[0], estimate_cost(draft, self._machine).gates
        if not stock.needed_swaps and gates >= stock.cost.gates:
            return stock.cost  # its long CX pairs can only buy depth, which swaps then take back
        routed = [trial for trial in tried if trial.needed_swaps]
        if self._machine.places or not routed:
            return None  # from a given layout, a trial takes little longer than a scout
        known = [(trial.cost, self._scout(trial.draft.circuit)) for trial in routed]
        return extrapolate_cost(_by_analogy(self._scout(draft), known))

    def _may_fit(self, draft: Circuit) -> bool:
        """Say whether a draft has its own layout, or no qubit with too many partners."""
        if draft.layout:
            return True
        pairs = self._runner.before_layout(draft).resume().list_couplers()
        return max(Counter(chain(*pairs)).values(), default=0) <= (self._machine.degree or 0)

    def _scout(self, draft: Circuit) -> Cost:
        """Return a draft's cost after one run of Sabre, with each swap at three CX."""
        if draft not in self._scouts:
            config = self._runner.config
            couplings = couplings_of(config.target, config.coupling_map)
            sabre = SabreLayout(couplings, seed=0, max_iterations=1, layout_trials=1, swap_trials=1)
            dag = without_one_qubit_gates(self._runner.before_layout(draft).circuit)
            routed = from_qiskit(dag_to_circuit(sabre.run(dag), copy_operations=False))
            self._scouts[draft] = count_gates(routed, _price_in_cx)
        return self._scouts[draft]


def _list_meetings(circuit: Circuit) -> set[frozenset[int]]:
    """Return the sets of qubits that meet in a gate."""
    return {frozenset(own) for own in {wires for _, wires, _ in circuit.entries} if len(own) > 1}


def _price_in_cx(name: str, width: int) -> int:
    return GATES[name].cx if name in GATES else _BLOCK_GATES * (width > 1)


def _by_analogy(rough: Cost, known: Sequence[tuple[Cost, Cost]], margin: float = 1) -> Cost:
    """Scale a rough cost by the least ratio of real to rough among some known pairs."""
    scales = [min(real[i] / max(guess[i], 1) for real, guess in known) for i in (0, 1)]
    return Cost(*(round(margin * scale * own) for scale, own in zip(scales, rough, strict=True)))
