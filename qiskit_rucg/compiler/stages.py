"""The middle stages of a preset pass manager, and a circuit on its way through them."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import (
    FlowControllerLinear,
    PassManagerState,
    PropertySet,
    WorkflowStatus,
)
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import Layout, StagedPassManager
from qiskit.transpiler.passes import FilterOpNodes

from ..patterns.shapes import QubitPair
from .loops import BoxBeforeLoopExits, OpenLoopBoxes

MIDDLE_STAGES = ("init", "layout", "routing", "translation", "optimization")
_UP_TO_ROUTING = (
    "init",
    "post_init",
    "pre_layout",
    "layout",
    "post_layout",
    "pre_routing",
    "routing",
)

StagePrint: TypeAlias = tuple[tuple[str, int], ...]
"""The name of each pass of a stage, and for layout and routing, a hash of its arguments."""


class StageState(NamedTuple):
    """A circuit part of the way through the stages, and what the passes have recorded."""

    dag: DAGCircuit
    properties: PropertySet

    def through(self, *tasks: Task) -> StageState:
        """Run tasks, which may change the DAG in place; the properties stay as they are."""
        properties = PropertySet(
            (key, value.copy() if isinstance(value, Layout | list | dict) else value)
            for key, value in self.properties.items()
        )
        state = PassManagerState(WorkflowStatus(), properties)
        dag, state = FlowControllerLinear(tasks).execute(self.dag, state)
        return StageState(dag, state.property_set)

    def list_couplers(self) -> set[QubitPair]:
        """Return the pairs that two-qubit gates act on, in bodies too, the lower qubit first."""
        return set(_walk_couplers(self.dag, range(self.dag.num_qubits())))

    def adopted(self, properties: PropertySet) -> DAGCircuit:
        """Make a pass's properties these, and return the DAG that the pass is to return."""
        properties.clear()
        properties.update(self.properties)
        return self.dag


def _walk_couplers(dag: DAGCircuit, places: Sequence[int]) -> Iterator[QubitPair]:
    at = dict(zip(dag.qubits, places, strict=True))
    for a, b in {node.qargs for node in dag.two_qubit_ops() if not node.is_control_flow()}:
        yield min(at[a], at[b]), max(at[a], at[b])
    for node in dag.control_flow_op_nodes():
        for body in node.op.blocks:
            yield from _walk_couplers(circuit_to_dag(body, False), [at[q] for q in node.qargs])


class Snapshot:
    """A circuit between two stages, safe from the passes that follow."""

    def __init__(self, state: StageState) -> None:
        self._dag, self.properties = copy.copy(state.dag), state.properties

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return dag_to_circuit(self._dag, copy_operations=False)

    def resume(self) -> StageState:
        """Return a state from which further passes can go on."""
        return StageState(copy.copy(self._dag), self.properties)


class Stages(NamedTuple):
    """The stages that each trial goes through, with the user's hooks around them.

    Attributes:
        has_stock_layout: The user has changed neither layout nor routing, so we may do our own.
        has_stock_translation: The user has not changed translation, so it may run twice.
        has_stock_start: The user has changed nothing up to routing, so we may add qubits.
        is_stock: The user has changed none of them.
        stock_passes: The names of the passes in Qiskit's own preset for the user's options.
        searches_everywhere: The user has asked for our optimization stage, which is run just once.
    """

    init: Task
    layout: Task
    routing: Task
    translation: Task
    optimization: Task
    has_stock_layout: bool = False
    has_stock_translation: bool = True
    has_stock_start: bool = False
    is_stock: bool = False
    stock_passes: frozenset[str] = frozenset()
    searches_everywhere: bool = False


def tasks_of(manager: StagedPassManager, *names: str) -> list[Task]:
    """Return the tasks of some stages, in order."""
    stages = (getattr(manager, name) for name in names)
    return [task for s in stages if s is not None for task in s.to_flow_controller().tasks]


def passes_in(task: Task) -> Iterator[Task]:
    """Yield the passes of a task, from inside any loops and conditions."""
    if hasattr(task, "tasks"):
        for inner in task.tasks:
            yield from passes_in(inner)
    else:
        yield task


def fingerprint_stages(manager: StagedPassManager) -> dict[str, StagePrint]:
    """Return what tells each stage from one that a user has edited, in another process too."""

    def fingerprint(name: str) -> Iterator[tuple[str, int]]:
        for step in passes_in(FlowControllerLinear(tasks_of(manager, name))):
            # Qiskit hashes a pass by its arguments, and a filter's is a new function each time.
            has_options = name in ("layout", "routing") and not isinstance(step, FilterOpNodes)
            yield type(step).__name__, hash(step) if has_options else 0

    return {name: tuple(fingerprint(name)) for name in manager.expanded_stages}


def stages_of(
    manager: StagedPassManager,
    stock: dict[str, StagePrint] | None = None,
    init: Sequence[Task] | None = None,
    guards_loops: bool = False,
) -> Stages:
    """Return the middle stages of a preset.

    Args:
        manager: The preset.
        stock: Its fingerprint as Qiskit made it, if the user may have changed it since.
        init: The tasks to take for its init stage.
        guards_loops: Keep the router from leaving swaps outstanding at a ``break`` or ``continue``.
    """
    tasks, own = partial(tasks_of, manager), fingerprint_stages(manager)
    stock = stock or own
    init = tasks("init") if init is None else init
    own["init"] = tuple((type(step).__name__, 0) for task in init for step in passes_in(task))
    box, unbox = ([BoxBeforeLoopExits()], [OpenLoopBoxes()]) if guards_loops else ([], [])
    groups = (
        [*init, *tasks("post_init", "pre_layout"), *box],
        tasks("layout"),
        [
            *tasks("post_layout", "pre_routing", "routing"),
            *unbox,
            *tasks("post_routing", "pre_translation"),
        ],
        tasks("translation"),
        tasks("post_translation", "pre_optimization", "optimization"),
    )
    return Stages(*map(FlowControllerLinear, groups))._replace(
        has_stock_layout=all(own[name] == stock[name] for name in ("layout", "routing")),
        has_stock_translation=own["translation"] == stock["translation"],
        has_stock_start=all(own[name] == stock[name] for name in _UP_TO_ROUTING),
        is_stock=own == stock,
        stock_passes=frozenset(name for stage in stock.values() for name, _ in stage),
    )
