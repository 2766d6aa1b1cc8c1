"""Trials: compiling a circuit to the end with the user's options, to see what it really costs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, TypeVar

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.exceptions import QiskitError
from qiskit.passmanager import PropertySet
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import PassManagerConfig, TranspileLayout

from ..ir.circuit import Circuit
from ..ir.depth import Cost
from ..ir.from_qiskit import from_qiskit
from ..ir.gates import CONTROL_FLOW
from ..ir.to_qiskit import to_dag
from ..qiskit_internals import is_panic, with_layout
from ..rewrites.draft import Draft
from ..rewrites.job import Job
from ..routing.windows.resynthesis import WindowSearch, resynthesize_windows
from ..target.graph import CouplingGraph
from .borrowing import declare_as_ancillas, declare_as_inputs, extend_layout
from .effort import EFFORTS, Effort
from .exact import without_rounding
from .inspection import Inspection
from .layouts import apply_layout
from .prebuilding import build_whatever_rounds, shorten_one_qubit_runs
from .relabelling import ElideOurSwaps
from .stages import Snapshot, Stages, StageState

_Result = TypeVar("_Result")


class Failure(Enum):
    """Why Qiskit gave no result."""

    REFUSED = auto()
    CRASHED = auto()


def attempt(compile_it: Callable[[], _Result]) -> _Result | Failure:
    """Run Qiskit's passes. This is the only place that catches their errors."""
    try:
        return compile_it()
    except (QiskitError, TypeError, KeyError):
        # A TypeError when level 3 cancels a parameter, a KeyError when no rule wraps an angle.
        return Failure.REFUSED
    except BaseException as error:
        if is_panic(error):
            return Failure.CRASHED
        raise


class Trial(NamedTuple):
    """A compiled circuit.

    Attributes:
        draft: What it was compiled from.
        result: The circuit after the optimization stage.
        inspection: What a choice between it and another trial needs.
        borrowed: How many of the device's spare qubits its draft has as ancillas.
        logical: The circuit before layout, if the machine has couplings.
        routed: The circuit after routing, if that was kept.
        swaps: How many the router added.
        method: What was done to it that Qiskit's stages would not have done.
        error_bound: How far it is from the user's circuit at most, if no later pass rounds.
    """

    draft: Draft
    result: StageState
    inspection: Inspection
    borrowed: int = 0
    logical: Snapshot | None = None
    routed: Snapshot | None = None
    swaps: int = 0
    method: str = ""
    error_bound: float = 0.0

    @property
    def cost(self) -> Cost:
        return self.inspection.cost

    @property
    def needed_swaps(self) -> bool:
        return self.swaps > 0

    @property
    def may_have_swaps(self) -> bool:
        """Say whether the router added swaps, or the circuit may have had some of its own."""
        names = () if self.logical is None else self.logical.resume().dag.count_ops(recurse=False)
        return self.needed_swaps or not {"swap", "unitary", *CONTROL_FLOW}.isdisjoint(names)

    def as_circuit(self) -> QuantumCircuit:
        """Return the result as a pass manager would, with its layout."""
        dag, properties = self.result
        layout = TranspileLayout.from_property_set(dag, properties)
        return with_layout(dag_to_circuit(dag), layout)

    def after(self, source: Trial, method: str) -> Trial:
        """Return the result as one that a further method has made of another."""
        return self._replace(
            method=", then ".join(filter(None, (source.method, method))),
            logical=source.logical,
            error_bound=source.error_bound,
        )


class _Initialised(NamedTuple):
    """A draft after the init stage, waiting for its trial."""

    state: StageState
    snapshot: Snapshot | None
    error_bound: float


@dataclass
class TrialRunner:
    """Makes the trials of one circuit.

    Attributes:
        stages: The user's. A circuit of ours goes through them without the passes that round.
        config: The user's options.
        level: The optimization level.
        job: The objective and the machine.
        properties: What the passes before ours have recorded.
        keeps_snapshots: Each trial keeps the routed circuit, from which resynthesis starts.
        rounded: The circuit that is compiled as stock Qiskit compiles it, rounding included.
        bounds_error: Each draft is first rid of all that Qiskit would approximate.
        trials: Those of the drafts so far, under their circuits.
    """

    stages: Stages
    config: PassManagerConfig
    level: int
    job: Job
    properties: PropertySet
    keeps_snapshots: bool = False
    rounded: Circuit | None = None
    bounds_error: bool = False
    trials: dict[Circuit, Trial] = field(default_factory=dict, init=False)
    _initialised: dict[Circuit, _Initialised] = field(default_factory=dict, init=False)

    @cached_property
    def exact_stages(self) -> Stages:
        return without_rounding(self.stages, self.config, self.job.machine)

    def _stages_for(self, draft: Circuit) -> Stages:
        return self.stages if draft is self.rounded else self.exact_stages

    @property
    def effort(self) -> Effort:
        return EFFORTS[self.level]

    @property
    def graph(self) -> CouplingGraph | None:
        return self.job.machine.graph

    def count_borrowed(self, draft: Circuit) -> int:
        """Return how many of a draft's qubits the user's circuit does not have."""
        return (
            draft.num_qubits - self.properties["num_input_qubits"] if self.job.machine.spare else 0
        )

    def given_places(self, draft: Circuit) -> list[int] | None:
        """Return where the options put each of a draft's qubits; ``None`` if that is open."""
        places, device = self.job.machine.places, self.job.machine.device
        if device is None or len(places) != draft.num_qubits - self.count_borrowed(draft):
            return None
        if len(places) == draft.num_qubits:
            return [places[wire] for wire in range(len(places))]
        return extend_layout(places, draft.num_qubits, device)

    def may_route(self, has_layout: bool = False) -> bool:
        """Say whether routing is left to the defaults, and the layout is open or given whole."""
        config = self.config
        is_given = config.initial_layout is not None or bool(self.job.machine.places)
        is_open = not is_given and config.layout_method in (None, "default")
        return (
            self.job.machine.neighbours is not None
            and self.stages.has_stock_layout
            and (has_layout or is_open)
            and config.routing_method in (None, "default")
        )

    def start(self, draft: Circuit) -> StageState:
        """Return a draft as the pass after ours gets it."""
        dag, properties = to_dag(draft), self.properties
        if self.count_borrowed(draft):
            properties = declare_as_inputs(properties, dag.qubits)
        start = StageState(dag, properties)
        return start.through(ElideOurSwaps()) if draft.permutes else start

    def _initialise(self, draft: Circuit) -> _Initialised:
        if draft not in self._initialised:
            stages, machine = self._stages_for(draft), self.job.machine
            ready = build_whatever_rounds(draft, self.job) if self.bounds_error else draft
            if stages is not self.stages and machine.lacks_one_qubit_rules:
                ready = shorten_one_qubit_runs(ready, None)
            state = self.start(ready).through(stages.init)
            snapshot = None if self.graph is None else Snapshot(state)
            found = _Initialised(state, snapshot, ready.error_bound)
            self._initialised[draft] = found
        return self._initialised[draft]

    def before_layout(self, draft: Circuit) -> Snapshot:
        """Return what the init stage makes of a draft for a device. That stage runs once on it."""
        trial = self.trials.get(draft)
        snapshot = self._initialise(draft).snapshot if trial is None else trial.logical
        assert snapshot is not None
        return snapshot

    def compile_draft(self, draft: Draft) -> Trial:
        """Take a draft through all the stages, unless that has been done."""
        if (known := self.trials.get(draft.circuit)) is not None:
            return known._replace(draft=draft)
        logical, snapshot, error_bound = self._initialise(draft.circuit)
        del self._initialised[draft.circuit]  # the later stages change its DAG
        own_swaps = logical.dag.count_ops().get("swap", 0)
        places = draft.circuit.layout if self.may_route() else None
        if self.count_borrowed(draft.circuit):  # the user's layout does not name those qubits
            places = places or self.given_places(draft.circuit)
        if places and (device := self.job.machine.device) is not None:
            placed = apply_layout(logical, places, device)
        else:
            placed = logical.through(self.stages.layout)
        routed = placed.through(self.stages.routing)
        swaps = routed.dag.count_ops().get("swap", 0) - own_swaps
        trial = self.finish(draft, routed, self._stages_for(draft.circuit))
        trial = trial._replace(logical=snapshot, swaps=swaps)
        trial = self.trials[draft.circuit] = trial._replace(error_bound=error_bound)
        return trial

    def compile_placed(self, source: Trial, state: StageState, *layout: Task) -> Trial:
        """Take a trial's circuit through some ``layout`` passes, Qiskit's routing, and the rest."""
        own_swaps = state.dag.count_ops().get("swap", 0)
        routed = state.through(*layout, self.stages.routing)
        swaps = routed.dag.count_ops().get("swap", 0) - own_swaps
        return self.finish(source.draft, routed, self.exact_stages)._replace(swaps=swaps)

    def finish(
        self, draft: Draft, routed: StageState, stages: Stages, is_translated: bool = False
    ) -> Trial:
        """Take a routed circuit through translation and optimization.

        Resynthesis starts from the translated circuit, and translates again. If the user has added
        to that stage, it starts from before, so that the user's pass acts once.
        """
        is_early = self.keeps_snapshots and not self.stages.has_stock_translation
        snapshot = Snapshot(routed) if is_early else None
        translated = routed if is_translated else routed.through(stages.translation)
        if self.keeps_snapshots and not is_early:
            snapshot = Snapshot(translated)
        result = translated.through(stages.optimization)
        if borrowed := self.count_borrowed(draft.circuit):
            declare_as_ancillas(result, draft.circuit.num_qubits - borrowed)
        inspection = Inspection(
            result.dag, draft.circuit.parameters, self.config.target, self.job.machine
        )
        error_bound = draft.circuit.error_bound
        return Trial(draft, result, inspection, borrowed, routed=snapshot, error_bound=error_bound)

    def compile_routed(
        self, draft: Draft, circuit: Circuit, properties: PropertySet, *first: Task
    ) -> Trial:
        """Finish a routed circuit that we wrote, after some ``first`` stages."""
        # At level 0, no later stage shortens what our one-qubit gates translate to.
        if not self.level or self.job.machine.lacks_one_qubit_rules:
            circuit = shorten_one_qubit_runs(circuit, self.config.target)
        start = StageState(to_dag(circuit), properties)
        return self.finish(draft, start.through(*first), self.exact_stages)

    def resynthesize(self, trial: Trial, everywhere: bool = False) -> Trial | None:
        """Compile a trial again with its windows resynthesised: all, or those around its swaps."""
        assert trial.routed is not None
        old = from_qiskit(trial.routed.circuit, self.job.machine.fixed)
        new = resynthesize_windows(old, WindowSearch(self.job.objective, self.level, everywhere))
        if new is old:
            return None
        found = self.compile_routed(trial.draft, new, trial.routed.properties)
        return found.after(trial, "shortest networks")
