"""Compiling a circuit as the rest of the preset pipeline will, to see what it really costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManagerConfig

from ...machine.measure import measured
from ...qiskit_internals import STANDARD_GATES, is_panic
from ...synthesis.cost import Cost, rank
from ...wording import log_costs
from ..job import Draft, Job
from ..report import overruled

_ONE_GATE_EACH = {"cx", "cz", "ecr"}
_ONE_QUBIT = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits < 2}
_NOT_GATES = {"measure", "reset", "barrier", "delay"}
_UNIVERSAL = ({"u"}, {"u3"}, {"rz", "sx"}, {"p", "sx"}, {"rz", "rx"}, {"rz", "ry"})
_CRASHED = Cost(1 << 60, 1 << 60)


def budget(level: int) -> int:
    """Return how many drafts of one circuit may be compiled."""
    return 2 * (level + 1)


class Trial:
    """A choice among drafts; ``compiled`` is stock Qiskit with the user's options and seed."""

    def __init__(
        self, config: PassManagerConfig, level: int, job: Job, compiled: Callable[[Draft], Cost]
    ) -> None:
        self._config, self._level, self._compiled = config, level, compiled
        self._objective, self._model = job.objective, job.machine.model

    def winner(self, drafts: list[Draft]) -> Draft:
        """Return the draft that compiles best; the last, the original, unless another beats it."""
        *rewritten, original = drafts
        if not rewritten:
            return original
        original = replace(original, records=overruled(rewritten[0].records))
        stock = self.cost(original)
        if stock is None:  # the user is to get stock Qiskit's error
            return original
        bounds = {d: bound for d in rewritten if (bound := self._bound(d.circuit)) is not None}
        if len(bounds) == len(rewritten) and (proved := self._best(bounds, stock)):
            return proved
        costs: dict[Draft, Cost] = {}
        for draft in islice(self._contenders(rewritten, costs), budget(self._level)):
            if draft.spare and self._best(costs, stock) and self._best(costs, draft.spare):
                continue
            if (cost := self.cost(draft)) is not None:
                costs[draft] = cost
        if costs:
            best = min(costs.values(), key=lambda cost: rank(cost, self._objective))
            log_costs(original.circuit, stock, best)
        return self._best(costs, stock) or original

    def _best(self, costs: dict[Draft, Cost], stock: Cost) -> Draft | None:
        good = [d for d, cost in costs.items() if self._model.beats(cost, stock, self._objective)]
        return min(good, key=lambda draft: rank(costs[draft], self._objective), default=None)

    def _contenders(self, drafts: list[Draft], costs: dict[Draft, Cost]) -> Iterator[Draft]:
        """Yield the drafts; then variants of the best, since routing may spoil just one part."""
        yield from drafts
        leader = min(costs, key=lambda d: rank(costs[d], self._objective), default=drafts[0])
        yield from leader.variants() if self._config.coupling_map is not None else ()

    def cost(self, draft: Draft) -> Cost | None:
        """Return the compiled cost; ``None`` if Qiskit refuses the circuit with these options."""
        try:
            return self._compiled(draft)
        except BaseException as error:
            # Also when level 3 cancels a parameter, or an angle has no rule to fold it into bounds.
            if isinstance(error, QiskitError | TypeError | KeyError):
                return None
            if is_panic(error):  # a crash is no refusal: anything that compiles is better
                return _CRASHED
            raise

    def _bound(self, circuit: QuantumCircuit) -> Cost | None:
        """Return a cost that compiling cannot raise, if there is a proof of one.

        With no routing, a basis that has all one-qubit gates and only entanglers that are a CX
        up to those, Qiskit turns each such gate into one, and no later pass adds any.
        """
        config = self._config
        names = set(config.basis_gates or ()) - _NOT_GATES - set(CONTROL_FLOW_OP_NAMES)
        if (
            config.coupling_map is not None
            or config.translation_method
            or config.optimization_method
            or not set() < names - _ONE_QUBIT <= _ONE_GATE_EACH
            or not any(gates <= names for gates in _UNIVERSAL)
        ):
            return None
        for step in circuit.data:
            if not step.is_standard_gate():
                if step.name not in _NOT_GATES:
                    return None
            elif len(step.qubits) > 1 and step.name not in _ONE_GATE_EACH:
                return None
        return measured(circuit, self._model)
