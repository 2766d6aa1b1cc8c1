"""What the passes need to know about the target and the transpiler's options."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap, Layout, PassManagerConfig, Target

from ..ir.fixed import FixedGates
from ..qiskit_internals import is_clifford_t
from ..rewrites.patterns.negligible import Rounding
from ..synthesis.candidate import Setting
from .cost import T_GATES, TWO_QUBIT, CostModel, Objective

_CONTINUOUS = ("rxx", "ryy", "rzz", "rzx", "cp", "crx", "cry", "crz", "cu", "unitary")


@dataclass(frozen=True)
class Machine:
    """The machine that a circuit is compiled for.

    Attributes:
        kept: The gates that it runs, and those with a user's method.
        neighbours: The couplings of each physical qubit; ``None`` if all are coupled.
        places: The physical qubit of each wire, if that is fixed already.
        may_permute: The layout can absorb a final permutation.
        starts_at_zero: Every qubit starts in the zero state.
        model: Which gates are dear.
        merges: The last step merges T gates over the whole circuit.
        rounding: Which later passes drop small rotations.
        bounded_rzz: It runs ``rzz`` for some angles only, so no unbound one may be written.
    """

    kept: FixedGates = field(default_factory=FixedGates)
    neighbours: Sequence[frozenset[int]] | None = None
    places: dict[int, int] = field(default_factory=dict)
    may_permute: bool = False
    starts_at_zero: bool = False
    model: CostModel = TWO_QUBIT
    merges: bool = False
    rounding: Rounding = field(default_factory=Rounding)
    bounded_rzz: bool = False

    @property
    def native(self) -> frozenset[str]:
        return self.kept.native

    @property
    def degree(self) -> int | None:
        return None if self.neighbours is None else max(map(len, self.neighbours))

    @property
    def prefers_p(self) -> bool:
        """Say whether a phase gate, but not Rz, translates without a global phase."""
        return "rz" not in self.native and not self.native.isdisjoint(("p", "u", "u1", "u3"))

    def setting(self, objective: Objective, wires: Sequence[int]) -> Setting:
        """Return the setting of a pattern on these wires."""
        edges = None
        if self.neighbours is not None and all(wire in self.places for wire in wires):
            local = {self.places[wire]: i for i, wire in enumerate(wires)}
            couplings = (
                (i, local.get(b, -1)) for a, i in local.items() for b in self.neighbours[a]
            )
            edges = tuple(sorted((i, j) for i, j in couplings if i < j))
        native_rzz = "rzz" in self.native and not self.bounded_rzz
        return Setting(
            objective, native_rzz, self.degree, edges, self.may_permute, model=self.model
        )


def check_machine(target: object, basis_gates: object) -> None:
    """Raise unless these are what a pass takes to describe its machine."""
    if target is not None and not isinstance(target, Target):
        raise TypeError(f"target must be a Target, not {type(target).__name__}")
    if isinstance(basis_gates, str):
        raise TypeError("basis_gates must be a list of names, not one string")


def machine_of(
    target: Target | None,
    basis_gates: Iterable[str] | None,
    coupling_map: CouplingMap | None = None,
    chosen: Iterable[str] = (),
) -> Machine:
    """Return the machine of a target, or else of basis gates and a coupling map."""
    native = frozenset(
        (target.operation_names if target is not None else None) or basis_gates or ()
    )
    if coupling_map is None and target is not None:
        coupling_map = target.build_coupling_map()
    if native & {"t", "tdg"} and is_clifford_t(PassManagerConfig(basis_gates=list(native))):
        return Machine(
            FixedGates(native, frozenset(chosen)), model=T_GATES
        )  # routing costs no T gate
    neighbours = None
    if coupling_map is not None:
        graph = coupling_map.graph
        found = [frozenset(graph.neighbors_undirected(node)) for node in graph.node_indices()]
        if any(len(others) < len(found) - 1 for others in found):
            neighbours = found
    bounded = target is not None and "rzz" in target and target.gate_has_angle_bounds("rzz")
    return Machine(FixedGates(native, frozenset(chosen)), neighbours, bounded_rzz=bounded)


def machine_for(config: PassManagerConfig, level: int) -> Machine:
    """Return the machine of a preset pass manager."""
    chosen = list(config.hls_config.methods if config.hls_config else ())
    chosen += ["unitary"] if config.unitary_synthesis_method not in ("default", "rucg") else []
    machine = machine_of(config.target, config.basis_gates, config.coupling_map, chosen)
    resynthesised = (
        not machine.native.isdisjoint(("cx", "cz", "ecr"))
        and machine.native.isdisjoint(_CONTINUOUS)
        and config.optimization_method in (None, "default", "rucg", "rucg_depth", "rucg_count")
        and not is_clifford_t(config)
    )
    return replace(
        machine,
        rounding=Rounding(level > 1, blocks=resynthesised, merges="cx" not in machine.native),
        may_permute=machine.neighbours is not None and config.routing_method != "none",
        starts_at_zero=config.qubits_initially_zero,
    )


def places_in(config: PassManagerConfig, level: int, circuit: QuantumCircuit) -> dict[int, int]:
    """Return the physical qubit of each wire, where the options fix one that the device has."""
    layout = config.initial_layout
    if isinstance(layout, Layout):
        layout = list(map(layout.get_virtual_bits().get, circuit.qubits))
    elif layout is None:
        trivial = (config.layout_method or ("" if level else "trivial")) == "trivial"
        layout = range(circuit.num_qubits if trivial else 0)
    size = config.coupling_map.size() if config.coupling_map else 0
    return {i: int(p) for i, p in enumerate(layout) if p is not None and 0 <= p < size}
