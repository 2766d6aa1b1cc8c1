"""The pass behind the init-stage plugins: it keeps their promise against stock Qiskit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PassManagerConfig
from qiskit.transpiler.passes import ElidePermutations

from ..detection.order import in_order, is_as_added, likely_in_order
from ..synthesis.cost import Cost, Objective, beats, rank
from .estimates import is_firm
from .machine import machine_of
from .passes import RUCGSynthesis
from .planning import Plan
from .survey import Survey
from .traffic import SETTLED
from .triage import LEAST_GAIN
from .trial import Trial

_SMALL = 1500  # two-qubit gates; below this a trial costs too little to be worth skipping
_MINOR = 24  # two-qubit gates; any circuit has patterns this small by chance
_ROUTED_SHARE = 2 / 3  # of count times depth; routing takes back what small patterns gain above it
_MARGIN = {False: 3, True: 20}  # wider for routing, and for loose gates that stock may cancel


class GuardedSynthesis(RUCGSynthesis):
    """``RUCGSynthesis``, kept only if the fully compiled circuit beats stock Qiskit's."""

    def __init__(self, objective: Objective, config: PassManagerConfig, level: int) -> None:
        super().__init__(objective)
        self._config, self._level = config, level
        chosen = config.hls_config.methods if config.hls_config else {}
        own_unitary = config.unitary_synthesis_method not in ("default", "rucg")
        kept = [*chosen, *(["unitary"] if own_unitary else [])]
        machine = machine_of(config.target, config.basis_gates, config.coupling_map, kept)
        self._machine = replace(
            machine,
            may_permute=machine.neighbours is not None and config.routing_method != "none",
            starts_at_zero=config.qubits_initially_zero,
        )

    def _rewrite(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the best of the original and the planned circuits."""
        # Proving the order valid takes a third of the reading, so it waits for a plan if it can.
        likely = likely_in_order(dag)
        survey, plans = self._planned(dag, likely or in_order(dag))
        if plans and likely and not is_as_added(dag):
            survey, plans = self._planned(dag, in_order(dag))
        plan, circuit = self._winner(survey, plans) if plans else (survey.planner.written, None)
        self._record(survey, plan, plans[0] if plans else ())
        if circuit is None:
            return dag
        result = circuit_to_dag(circuit, copy_operations=False)
        if self._must_elide(survey, plan):
            elide = ElidePermutations()
            elide.property_set = self.property_set
            result = elide.run(result)
        return result

    def _planned(
        self, dag: DAGCircuit, instructions: list[CircuitInstruction]
    ) -> tuple[Survey, list[Plan]]:
        shell = dag_to_circuit(dag.copy_empty_like())
        machine = replace(self._machine, places=self._places(dag))
        survey = Survey(shell, instructions, self._family, self._objective, machine, triage=True)
        return survey, [p for p in survey.planner.plans() if self._is_worth_trying(survey, p)]

    def _is_worth_trying(self, survey: Survey, plan: Plan) -> bool:
        """A circuit is not compiled again for a gain that may be the estimate's error."""
        before, after = survey.planner.cost(survey.planner.written), survey.planner.cost(plan)
        pairs = [(site.options[0], option) for site, option in survey.chosen(plan).items()]
        sizes = [written.cost.gates for written, _ in pairs]
        if not pairs:
            return False
        scattered = max(sizes) < SETTLED and before.gates >= 4 * SETTLED
        if scattered and not all(new.local for _, new in pairs):
            return after.gates * after.depth <= _ROUTED_SHARE * before.gates * before.depth
        gain = max((a - b) / max(a, 1) for a, b in zip(before, after, strict=True))
        if gain >= LEAST_GAIN:
            return True
        if max(sizes) < _MINOR and 4 * sum(sizes) < before.gates:
            return False
        saves_routing = any(new.local and not old.local for old, new in pairs)
        is_sizeable = max(sizes) >= SETTLED or gain >= LEAST_GAIN / 3
        return saves_routing or (before.gates < _SMALL and is_sizeable)

    def _places(self, dag: DAGCircuit) -> dict[int, int]:
        layout = self._config.initial_layout
        if isinstance(layout, Layout):
            bits = layout.get_virtual_bits()
            return {i: bits[qubit] for i, qubit in enumerate(dag.qubits) if qubit in bits}
        trivial = (self._config.layout_method or ("" if self._level else "trivial")) == "trivial"
        size = len(self._machine.neighbours or ())
        places = layout if layout is not None else range(dag.num_qubits() if trivial else 0)
        return {
            i: int(place) for i, place in enumerate(places) if place is not None and place < size
        }

    def _must_elide(self, survey: Survey, plan: Plan) -> bool:
        """Levels 2 and 3 move swaps into the layout by themselves."""
        return self._level < 2 and any(option.permutes for option in survey.chosen(plan).values())

    def _winner(self, survey: Survey, plans: list[Plan]) -> tuple[Plan, QuantumCircuit | None]:
        trial, objective = Trial(self._config, self._level), self._objective
        circuits = {plan: survey.circuit(plan) for plan in plans}
        plain = trial.is_ordinary() and all(self._is_plain(survey, plan) for plan in plans)
        if plain and len(plans) == 1:
            return plans[0], circuits[plans[0]]
        stock = None if plain else trial.cost(survey.original())
        bound = trial.bound(circuits[plans[0]]) if stock is not None else None
        if stock is not None and bound is not None and beats(bound, stock, objective):
            return plans[0], circuits[plans[0]]
        costs: dict[Plan, Cost | None] = {}
        for plan in self._contenders(survey, plans, costs):
            circuit = circuits[plan] = circuits[plan] if plan in circuits else survey.circuit(plan)
            elided = ElidePermutations()(circuit) if self._must_elide(survey, plan) else circuit
            costs[plan] = trial.cost(elided)
        good = {
            plan: cost
            for plan, cost in costs.items()
            if cost is not None and (stock is None or beats(cost, stock, objective))
        }
        if not good:
            return survey.planner.written, None
        plan = min(good, key=lambda plan: rank(good[plan], objective))
        return plan, circuits[plan]

    def _contenders(
        self, survey: Survey, plans: list[Plan], costs: dict[Plan, Cost | None]
    ) -> Iterator[Plan]:
        """Yield the plans; then the best so far without one group of like replacements at a time.

        So one bad replacement does not take the good ones with it. The number of trials depends on
        the size of the circuit, never on the clock: the same seed gives the same result.
        """
        yield from plans

        def leader() -> Plan:
            known = {plan: cost for plan, cost in costs.items() if cost is not None}
            return min(known, key=lambda plan: rank(known[plan], self._objective), default=plans[0])

        small = survey.planner.cost(survey.planner.written).gates < _SMALL
        for group in _groups(survey, leader())[: 5 if small else max(3 - len(plans), 1)]:
            plan = tuple(0 if i in group else k for i, k in enumerate(leader()))
            if any(plan) and plan not in costs:
                yield plan

    def _is_plain(self, survey: Survey, plan: Plan) -> bool:
        """Say whether the gain is too large and too certain to need a trial of stock Qiskit.

        Replacements must not follow each other on a wire: stock might have cancelled them.
        """
        before, after = survey.planner.cost(survey.planner.written), survey.planner.cost(plan)
        sites = survey.chosen(plan)
        if before.gates < _SMALL or after.gates < _SMALL // 15:
            return False
        if max(Counter(wire for site in sites for wire in site.wires).values()) > 1:
            return False
        parts = [part for site in sites for part in site.parts]
        loose = self._machine.neighbours is not None or any(len(part.wires) == 2 for part in parts)
        margin = _MARGIN[loose]
        scaled = Cost(
            after.gates * (margin if self._objective == "count" else 1), after.depth * margin
        )
        return all(map(is_firm, parts)) and beats(scaled, before, self._objective)


def _groups(survey: Survey, plan: Plan) -> list[set[int]]:
    """Group the replaced sites by construction, those that promise least first."""
    chosen = [
        (i, site, site.options[k])
        for i, (site, k) in enumerate(zip(survey.sites, plan, strict=True))
        if k
    ]
    groups: dict[object, set[int]] = {}
    for i, site, option in sorted(
        chosen, key=lambda c: c[1].options[0].cost.depth / (c[2].cost.depth + 1)
    ):
        groups.setdefault(i if len(chosen) <= 5 else (site.kind, option.method), set()).add(i)
    return list(groups.values())
