"""One circuit compiled with and without the package."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import (
    PassManagerConfig,
    StagedPassManager,
    Target,
    generate_preset_pass_manager,
)

from ..compiler.random_formulas import draw_samples
from ..compiler.report import DRAFT_KEY, ERROR_KEY, REPORT_KEY, ChosenDraft
from ..ir.depth import Cost
from ..ir.report import SPARE_QUBITS, Rewrite
from ..ir.to_qiskit import copy_without_gates
from ..qiskit_internals import is_clifford_t
from ..target.cost import T_GATES, TWO_QUBIT
from ..target.noise import Faults, estimate_duration, read_calibration
from ..transpiler.preset import generate_pass_manager


class Compiled(NamedTuple):
    """A compiled circuit.

    Attributes:
        circuit: The result.
        cost: Its two-qubit count and depth.
        t_cost: Its T count and T depth, in a Clifford+T basis.
        seconds: How long it took.
        report: What our passes found.
        draft: Our rewriting, as it was before Qiskit's passes.
        error_bound: Under a tolerance, the bound on its error.
        failure: Qiskit's error, if it broke down. The circuit is then empty.
        faults: Its expected faults, if the target gives error rates.
        duration: The seconds that one shot takes, if the target says.
    """

    circuit: QuantumCircuit
    cost: Cost
    t_cost: Cost | None
    seconds: float = 0.0
    report: Sequence[Rewrite] = ()
    draft: ChosenDraft | None = None
    error_bound: float | None = None
    failure: str | None = None
    faults: Faults | None = None
    duration: float | None = None

    @property
    def expected_faults(self) -> float | None:
        """The expected number of faults in one shot."""
        return self.faults and self.faults.total

    @property
    def estimated_error(self) -> float | None:
        """The chance of at least one fault, if they come independently."""
        return self.faults and -math.expm1(-self.faults.total)

    @property
    def dead(self) -> list[tuple[int, ...]] | None:
        """The dead couplers and qubits that it uses, as tuples of physical qubits."""
        return self.faults and sorted(self.faults.dead)

    @property
    def borrowed(self) -> list[int]:
        """The device's spare qubits that serve as its ancillas, by where they start."""
        return [q for own in self.report if own.pattern == SPARE_QUBITS for q in own.ancillas]

    @property
    def layout(self) -> list[int] | None:
        """The physical qubit on which each qubit starts, if it was compiled for a device."""
        layout = self.circuit.layout
        return layout and layout.initial_index_layout(filter_ancillas=True)


def both_ways(
    circuit: QuantumCircuit, options: Mapping[str, Any], announce: Callable[[str], object] = str
) -> tuple[Compiled, Compiled]:
    """Return stock Qiskit's result and ours, for the options of ``generate_pass_manager``."""
    ours = generate_pass_manager(**options)
    preserve = options.get("preserve", "operator")
    if not (isinstance(preserve, str) and preserve == "operator"):
        options = {**options, "qubits_initially_zero": True}
    stock = generate_preset_pass_manager(**{k: v for k, v in options.items() if _is_stock(k, v)})
    dag = circuit_to_dag(circuit)
    if draw_samples(dag, [stock.to_flow_controller()]):  # both sides get the same sample
        circuit = dag_to_circuit(dag)
    target = options.get("target") or getattr(options.get("backend"), "target", None)
    basis = options.get("basis_gates")
    counts_t = is_clifford_t(PassManagerConfig(basis_gates=basis, target=None if basis else target))
    announce("compiling with Qiskit alone")
    try:
        before = compiled(circuit, stock, counts_t, target)
    except QiskitError as error:  # if the options are at fault, ours raises the same
        empty, nothing = copy_without_gates(circuit), Cost(0, 0)
        before = Compiled(empty, nothing, nothing if counts_t else None, failure=error.message)
    announce("compiling with rucg")
    after = compiled(circuit, ours, counts_t, target)
    return before, after._replace(report=[_against(before, record) for record in after.report])


def _against(stock: Compiled, record: Rewrite) -> Rewrite:
    """Compare a route with stock Qiskit's result, and not with the draft that it has beaten."""
    if record.pattern != "routing":
        return record
    return replace(record, before=stock.cost if stock.failure is None else None)


def _is_stock(option: str, value: Any) -> bool:
    is_ours = option.endswith("_method") and str(value).startswith("rucg")
    return option not in ("objective", "tolerance", "preserve", "feed_forward") and not is_ours


def compiled(
    circuit: QuantumCircuit,
    manager: StagedPassManager,
    counts_t: bool,
    target: Target | None = None,
) -> Compiled:
    """Run a pass manager, and measure the result."""
    start = time.perf_counter()
    result = manager.run(circuit)
    seconds = time.perf_counter() - start
    calibration = read_calibration(target)
    t_cost = T_GATES.measure(result) if counts_t else None
    report, draft, bound = (manager.property_set[key] for key in (REPORT_KEY, DRAFT_KEY, ERROR_KEY))
    return Compiled(
        result,
        TWO_QUBIT.measure(result),
        t_cost,
        seconds,
        report or [],
        draft,
        bound,
        faults=None if calibration is None else calibration.count_faults(result),
        duration=estimate_duration(result, target),
    )
