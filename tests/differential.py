"""The properties that every circuit must have, for the quick tests and for the long campaign."""

import copy
import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import Isometry, StatePreparation
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HLSConfig

import qiskit_rucg
from qiskit_rucg.qiskit_internals import is_panic

from .dynamic_circuits import outcomes, random_loops
from .mixtures import branch_distance, expectation, outcome_distance
from .random_circuits import LABEL, PIECES, random_circuit
from .reference import (
    BASIS,
    CLIFFORD_T,
    COMPILED,
    COMPILES_LOOP_EXITS,
    EXACT,
    METHODS,
    OLD_QISKIT,
    breaks_promise,
    compiled,
    distance,
    with_spare_as_inputs,
)
from .rewrites.measured.circuits import read_out
from .routing.noise import dead_parts, expected_errors
from .targets import (
    LIMITS,
    AddPhase,
    add_error_rates,
    add_pass,
    make_target,
    refused,
    wrapping_rules,
)

NOISE = 1e-7
SAMPLING = 1.5  # two random inputs show only a part of an error, and not the same part of each
RZ_AND_RY = ["cx", "ry", "rz"]
BASES = (
    *(BASIS, BASIS, ["cz", "rz", "sx", "x"], ["ecr", "u"], ["cz", "rzz", "rx", "rz"]),
    *(BASIS, RZ_AND_RY, ["cx", "ry", "h", "x"], ["rxx", "r"], ["cx", "ccx", "swap", "u"]),
    *(["iswap", "rz", "sx"], CLIFFORD_T),
)
ENTRIES = (
    *["init"] * 4,
    *["manager"] * 2,
    "optimization",
    "both stages",
    "gate plugins",
    "explain",
)
PASSES = (
    *["RUCG"] * 8,
    *("Diagonal", "Multiplexer", "Cascade", "MultiControlled", "StatePreparation", "Logic"),
    *("CliffordT", "Routed"),
)
GATES = (
    *("rucg", "parametric_diagonal", "multiplexed_rotation", "cascade", "select", "diagonal"),
    *("multiplexer", "ucrx", "ucry", "ucrz", "PauliEvolution"),
)
SIZES = (*[3, 3, 4, 4, 4, 5, 5, 6] * 4, *[7] * 5, *[8] * 3, 9, 10, 11, 12)
STAGES = ("pre_init", "init", "post_layout", "routing", "translation", "optimization")
LENGTHS = (*[1, 1, 1, 2, 2] * 2, 3, 4)
REFUSALS = QiskitError, TypeError, KeyError  # the last two for a lost parameter, and a wide angle
LOGIC = ("counter", "oracle", "flips", "uncomputed", "t_gates")
DEVICES = {
    "full": lambda size: None,
    "line": CouplingMap.from_line,
    "grid": lambda size: CouplingMap.from_grid(2, (size + 1) // 2),
}


class Case(NamedTuple):
    size: int
    pieces: list
    symbolic: bool
    objective: str
    from_zero: bool
    level: int
    basis: int
    device: str
    entry: str = "init"
    alone: str = "RUCG"
    limit: str | None = None
    added_to: str | None = None
    loops: int | None = None
    tolerance: float | None = None
    preserve: str = "operator"
    spare: int = 0
    errors: int | None = None
    feed_forward: bool = False
    readout: int = 0


def _affordable(case):
    """In Clifford+T a rotation takes hundreds of gates, and tens of thousands in older Qiskit.

    So those circuits are bound, and either small or made of logic, which has few rotations.
    """
    if case.limit or case.loops:
        return case._replace(basis=2)
    if BASES[case.basis] is not CLIFFORD_T:
        return case
    if OLD_QISKIT:
        return case._replace(size=3, pieces=[("oracle", case.pieces[0][1])], symbolic=False)
    if case.pieces[0][1] % 4 == 0:
        return case._replace(size=3, pieces=case.pieces[:1], symbolic=False)
    pieces = [(LOGIC[seed // 4 % len(LOGIC)], seed) for _, seed in case.pieces[:2]]
    return case._replace(size=min(case.size, 7), pieces=pieces, symbolic=False)


def drawn(seed):
    """Yield cases without end. They depend on the seed alone."""
    rng, device_rng = random.Random(seed), random.Random(f"device {seed}")
    readout_rng = random.Random(f"readout {seed}")
    while True:
        case = Case(
            rng.choice(SIZES),
            [(rng.choice(PIECES), rng.getrandbits(31)) for _ in range(rng.choice(LENGTHS))],
            rng.random() < 1 / 3,
            rng.choice(list(METHODS)),
            rng.random() < 1 / 2,
            rng.randrange(4),
            rng.randrange(len(BASES)),
            rng.choice(["full", "full", "line", "grid"]),
            rng.choice(ENTRIES),
            rng.choice(PASSES),
            rng.choice([*LIMITS, *[None] * 20]),
            rng.choice([*STAGES, *[None] * 6]),
            rng.getrandbits(31) if rng.random() < 0.08 else None,
            rng.choice([0.0, 1e-4, *[None] * 4]),
            rng.choice(["operator", "operator", "state"]),
        )
        if case.size < 8 and device_rng.random() < 0.4:
            errors = device_rng.getrandbits(31) if device_rng.random() < 0.6 else None
            case = case._replace(spare=device_rng.randint(1, 3), errors=errors)
        if case.size < 8 and readout_rng.random() < 0.5:
            case = case._replace(
                preserve=readout_rng.choice(["outcomes", "observables", case.preserve]),
                feed_forward=readout_rng.random() < 0.5,
                readout=readout_rng.getrandbits(31),
            )
        yield _affordable(case)


def whole_cost(circuit, in_t):
    """Count and depth with every control-flow body in line, the deepest standing for its gate."""
    gates, clocks = 0, dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    for step in circuit.data:
        if len(step.qubits) == 1 and step.is_standard_gate():
            is_dear = in_t and step.name in ("t", "tdg")
            gates += is_dear
            clocks[step.qubits[0]] += is_dear
            continue
        is_pair = len(step.qubits) == 2 and step.name != "barrier"
        costs = [(int(step.name in ("t", "tdg") if in_t else is_pair),) * 2]
        if getattr(step.operation, "blocks", ()):
            costs = [whole_cost(body, in_t) for body in step.operation.blocks]
        bits = (*step.qubits, *step.clbits)
        gates += sum(count for count, _ in costs)
        time = max((clocks[bit] for bit in bits), default=0) + max(depth for _, depth in costs)
        clocks.update(dict.fromkeys(bits, time))
    return gates, max(clocks.values(), default=0)


def _shown(value):
    return _fingerprint(value) if isinstance(value, QuantumCircuit) else str(value)


def _fingerprint(circuit):
    steps = [(s.name, s.qubits, s.clbits, [*map(_shown, s.params)]) for s in circuit.data]
    return steps, str(circuit.global_phase), copy.deepcopy(circuit.metadata)


def _fixed(circuit):
    """Count the labelled gates at any depth, and list the gates of each timed box."""
    found = Counter(step.name for step in circuit.data if step.label == LABEL)
    for step in circuit.data:
        if step.name == "box" and step.operation.duration:
            found[tuple(inner.name for inner in step.operation.body.data)] += 1
        for body in step.operation.blocks if step.is_control_flow() else ():
            found += _fixed(body)
    return found


def _isometry_faults(circuit):
    """For each isometry, the phase between Qiskit's circuit and the matrix, and the error left."""
    for gate in (step.operation for step in circuit.data if isinstance(step.operation, Isometry)):
        columns = Operator(gate.definition).data[:, : gate.iso_data.shape[1]]
        phase = np.angle(np.vdot(columns, gate.iso_data))
        yield phase, np.linalg.norm(columns * np.exp(1j * phase) - gate.iso_data)


def _misprepared(circuit):
    """How far Qiskit's circuits for states and isometries are from the data, which ours build.

    An isometry's global phase is left out: ``result_distance`` deals with it.
    """
    gates = (step.operation for step in circuit.data if step.name == "state_preparation")
    states = [gate for gate in gates if isinstance(gate, StatePreparation)]
    errors = [np.linalg.norm(Statevector(gate.definition).data - gate.params) for gate in states]
    return sum(errors) + sum(error for _, error in _isometry_faults(circuit))


def result_distance(circuit, result, clean, routed=False):
    """The distance between the circuits, where each isometry may have either of two phases.

    Qiskit's circuit for an isometry can be a global phase away from its matrix. A result has the
    matrix's phase if we rebuilt the gate, and Qiskit's if we left it.
    """
    shifts = [0.0]
    for phase, _ in _isometry_faults(circuit):
        if abs(phase) > EXACT:
            shifts += [shift + phase for shift in shifts]
    references = [circuit.copy() for _ in shifts]
    for reference, shift in zip(references, shifts, strict=True):
        reference.global_phase += shift
    return min(distance(reference, result, clean, routed) for reference in references)


def _is_right(circuit, result, clean):
    """A compiled circuit is off by no more than rounding, and Qiskit's own error on the data."""
    error = result_distance(circuit, result, clean, routed=True)
    return error < COMPILED or error < COMPILED + 4 * _misprepared(circuit)


def _is_as_accurate(circuit, ours, stock, clean):
    """Our error is no more than stock Qiskit's, which in Clifford+T is that of its rotations."""
    if (error := result_distance(circuit, ours, clean, routed=True)) < NOISE:
        return True
    allowed = result_distance(circuit, stock, clean, routed=True) + 4 * _misprepared(circuit)
    return error <= SAMPLING * allowed + NOISE


def check_pass(circuit, case):
    """The pass alone is exact and keeps all that a circuit carries. Returns its report."""
    before = _fingerprint(circuit)
    options = {} if case.alone == "Routed" else {"qubits_initially_zero": case.from_zero}
    kind = getattr(qiskit_rucg, f"{case.alone}Synthesis")
    manager = PassManager([kind(case.objective, **options)])
    result = manager.run(circuit)
    assert _fingerprint(circuit) == before
    assert (result.name, result.metadata) == (circuit.name, circuit.metadata)
    assert (result.qregs, result.cregs) == (circuit.qregs, circuit.cregs)
    assert _fixed(result) == _fixed(circuit)
    assert set(result.parameters) == set(circuit.parameters)
    error = result_distance(circuit, result, range(case.size) if case.from_zero else ())
    assert error < EXACT or error < EXACT + 4 * _misprepared(circuit)
    return manager.property_set["rucg_report"] or ()


def _options(case):
    basis = BASES[case.basis]
    couplings = None if "ccx" in basis else DEVICES[case.device](case.size + case.spare)
    if couplings is None and case.spare and "ccx" not in basis:
        couplings = CouplingMap.from_full(case.size + case.spare)
    size = couplings.size() if couplings else case.size
    target = make_target(basis, size, couplings, case.limit)
    if couplings and case.errors is not None:
        add_error_rates(target, case.errors)
    return {
        "target": target,
        "optimization_level": case.level,
        "qubits_initially_zero": case.from_zero,
        "seed_transpiler": 1,
    }


def by_stock(circuit, case):
    """Return stock Qiskit's result, or the error with which it refuses."""
    try:
        return compiled(circuit, None, **_options(case))
    except REFUSALS as error:
        return error
    except BaseException as error:
        if not is_panic(error):
            raise
        return error


def _by_us(circuit, case):
    method, options = METHODS[case.objective], _options(case)
    if case.entry == "manager":
        manager = qiskit_rucg.generate_pass_manager(objective=case.objective, **options)
        if case.added_to is None:
            return manager.run(circuit)
        add_pass(manager, case.added_to)
        result = manager.run(circuit)
        result.global_phase -= AddPhase.ANGLE
        return result
    if case.entry == "explain":
        explanation = qiskit_rucg.explain(circuit, objective=case.objective, **options)
        assert circuit.name in str(explanation) and circuit.name in explanation._repr_html_()
        return explanation.ours.circuit
    if case.entry == "gate plugins":
        methods = HLSConfig(**{gate: [method] for gate in GATES})
        return compiled(
            circuit, None, hls_config=methods, unitary_synthesis_method="rucg", **options
        )
    if case.entry != "init":
        options["optimization_method"] = method
    return compiled(circuit, None if case.entry == "optimization" else method, **options)


def _error_of(function, *args):
    try:
        function(*args)
    except REFUSALS as error:
        return type(error)
    return None


def check_transpile(circuit, case):
    """The plugin is right and never worse. Returns False where stock Qiskit itself fails."""
    stock, in_t = by_stock(circuit, case), BASES[case.basis] is CLIFFORD_T
    promises = case.entry != "gate plugins"  # those see one gate, and not the whole
    if isinstance(stock, BaseException):
        assert not promises or is_panic(stock) or _error_of(_by_us, circuit, case) is type(stock)
        return False
    before = _fingerprint(circuit)
    ours = _by_us(circuit, case)
    assert _fingerprint(circuit) == before
    assert (ours.name, ours.metadata, ours.cregs) == (circuit.name, circuit.metadata, circuit.cregs)
    costs = whole_cost(ours, in_t), whole_cost(stock, in_t)
    if promises:
        assert not breaks_promise(case.objective, *costs)
        assert not (in_t and breaks_promise("count", *costs))
    target = _options(case)["target"]
    if promises and case.errors is not None and ours.layout and not circuit.has_control_flow_op():
        faults = [expected_errors(result, target) for result in (ours, stock)]
        assert case.objective != "balanced" or faults[0] <= 1.1 * faults[1] + 1e-9
        assert dead_parts(stock, target) or not dead_parts(ours, target)
    assert refused(ours, target) <= refused(stock, target) or (case.limit and not promises)
    assert set(stock.parameters) <= set(ours.parameters) <= set(circuit.parameters)
    clean = range(case.size) if case.from_zero else ()
    if _is_right(circuit, ours, clean):
        # From zeros, one state shows only a part of each error, so all inputs may decide.
        assert in_t or any(_is_as_accurate(circuit, ours, stock, own) for own in (clean, ()))
        assert case.from_zero or _is_right(*with_spare_as_inputs(circuit, ours), ())
        return True
    if OLD_QISKIT and case.level > 1:  # it negates some blocks of a swap and a phase
        ours.global_phase += math.pi
        if distance(circuit, ours, clean, routed=True) < COMPILED:
            return True
    assert distance(circuit, stock, clean, routed=True) >= COMPILED
    return False


def check_tolerance(circuit, case):
    """The error is within the reported bound, on two inputs and in each of their two parts."""
    manager = qiskit_rucg.generate_pass_manager(tolerance=case.tolerance, **_options(case))
    levels = {case.level, min(case.level, 1)}  # some bases are reached only by rounding blocks
    if any(isinstance(by_stock(circuit, case._replace(level=n)), BaseException) for n in levels):
        return
    result, bound = manager.run(circuit), manager.property_set["rucg_error_bound"]
    clean = range(case.size) if case.from_zero else ()
    error = result_distance(circuit, result, clean, routed=True)
    assert bound <= case.tolerance
    assert error <= 2 * bound + 1e-7 + 4 * _misprepared(circuit)


def check_state(circuit, case):
    """The state that is made of zeros stays, unless stock Qiskit loses it too."""
    stock, clean = by_stock(circuit, case._replace(from_zero=True)), range(case.size)
    if not isinstance(stock, BaseException):
        result = qiskit_rucg.generate_pass_manager(preserve="state", **_options(case)).run(circuit)
        is_right = _is_right(circuit, result, clean)
        assert is_right or OLD_QISKIT or distance(circuit, stock, clean, routed=True) >= COMPILED


def _draw_readout(circuit, case):
    """Return the circuit with some final measurements, or else with observables to keep."""
    rng = random.Random(case.readout)
    if case.preserve == "observables":
        labels = ["".join(rng.choices("IIIIXYZ", k=case.size)) for _ in range(3)]
        return circuit, [SparsePauliOp(labels[:2], [0.5, -0.25]), SparsePauliOp(labels[2])]
    qubits = rng.sample(range(case.size), rng.randint(case.preserve == "outcomes", case.size))
    return read_out(circuit, qubits) if qubits else circuit, case.preserve


def _readout_error(circuit, result, preserve, keeps_states):
    if isinstance(preserve, list):
        return max(abs(expectation(circuit, own) - expectation(result, own)) for own in preserve)
    return (branch_distance if keeps_states else outcome_distance)(circuit, result)


def check_readout(circuit, case):
    """What is measured stays, at no more cost than stock Qiskit's, whatever is measured early."""
    case = case._replace(from_zero=case.from_zero or case.preserve != "operator")
    circuit, preserve = _draw_readout(circuit, case)
    stock, options = by_stock(circuit, case), _options(case)
    if isinstance(stock, BaseException):
        return
    before, in_t = _fingerprint(circuit), BASES[case.basis] is CLIFFORD_T
    ours = qiskit_rucg.generate_pass_manager(
        objective=case.objective, preserve=preserve, feed_forward=case.feed_forward, **options
    ).run(circuit)
    assert _fingerprint(circuit) == before
    assert ours.cregs[: len(circuit.cregs)] == circuit.cregs
    assert len(ours.cregs) <= len(circuit.cregs) + case.feed_forward
    assert not breaks_promise(case.objective, whole_cost(ours, in_t), whole_cost(stock, in_t))
    assert refused(ours, options["target"]) <= refused(stock, options["target"])
    assert set(stock.parameters) <= set(ours.parameters) <= set(circuit.parameters)
    keeps_states = preserve in ("operator", "state")
    error = _readout_error(circuit, ours, preserve, keeps_states)
    if error >= COMPILED + 4 * _misprepared(circuit):
        assert _readout_error(circuit, stock, preserve, keeps_states) >= COMPILED


def check_loops(case):
    """On Aer, whatever routes is right about early exits, and so is all else where stock is."""
    circuit = random_loops(case.size, case.loops)
    stock, ours, right = by_stock(circuit, case), _by_us(circuit, case), outcomes(circuit)
    assert not refused(ours, _options(case)["target"])
    is_stock_right = outcomes(stock) == right
    if is_stock_right or case.entry not in ("optimization", "gate plugins"):
        assert outcomes(ours) == right
    return is_stock_right


def check(case):
    """Check one case. Returns the kinds of pattern replaced, and whether stock Qiskit coped."""
    with wrapping_rules(case.limit):
        if case.loops is not None and COMPILES_LOOP_EXITS:
            return set(), check_loops(case._replace(limit=None))
        circuit = random_circuit(case.size, case.pieces, case.symbolic)
        report = check_pass(circuit, case)
        if case.tolerance is not None and not case.limit and BASES[case.basis] is not CLIFFORD_T:
            check_tolerance(circuit, case)
        if case.preserve == "state":
            check_state(circuit, case)
        if case.feed_forward or case.preserve in ("outcomes", "observables"):
            check_readout(circuit, case)
        return {r.pattern for r in report if r.applied}, check_transpile(circuit, case)
