"""The middle stages of a preset pass manager, and a circuit on its way through them."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import (
    FlowControllerLinear,
    PassManagerState,
    PropertySet,
    WorkflowStatus,
)
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import Layout, StagedPassManager

from .loops import BoxBeforeLoopExits, OpenLoopBoxes


class StageState(NamedTuple):
    """A circuit part of the way through the stages, and what the passes have recorded."""

    dag: DAGCircuit
    properties: PropertySet

    def through(self, *tasks: Task) -> StageState:
        """Run tasks, which may change the DAG in place; the properties stay as they are."""
        properties = PropertySet(
            (key, copy.copy(value) if isinstance(value, Layout | list | dict) else value)
            for key, value in self.properties.items()
        )
        state = PassManagerState(WorkflowStatus(), properties)
        dag, state = FlowControllerLinear(tasks).execute(self.dag, state)
        return StageState(dag, state.property_set)

    def adopted(self, properties: PropertySet) -> DAGCircuit:
        """Make a pass's properties these, and return the DAG that the pass is to return."""
        properties.clear()
        properties.update(self.properties)
        return self.dag


class Snapshot(NamedTuple):
    """A circuit between two stages, safe from the passes that follow."""

    circuit: QuantumCircuit
    properties: PropertySet

    @classmethod
    def of(cls, progress: StageState) -> Snapshot:
        return cls(dag_to_circuit(progress.dag), progress.properties)


class Stages(NamedTuple):
    """The stages that each trial goes through, with the user's hooks around them.

    Attributes:
        has_stock_layout: The user has changed neither layout nor routing, so we may do our own.
        has_stock_translation: The user has not changed translation, so it may run twice.
        is_stock: The user has changed none of them.
    """

    init: Task
    layout: Task
    routing: Task
    translation: Task
    optimization: Task
    has_stock_layout: bool = False
    has_stock_translation: bool = True
    is_stock: bool = False


def tasks_of(manager: StagedPassManager, *names: str) -> list[Task]:
    """Return the tasks of some stages, in order."""
    stages = (getattr(manager, name) for name in names)
    return [task for s in stages if s is not None for task in s.to_flow_controller().tasks]


def stages_of(
    manager: StagedPassManager, init: Sequence[Task] | None = None, guards_loops: bool = False
) -> Stages:
    """Return the middle stages of a preset.

    Args:
        manager: The preset.
        init: The tasks to take for its init stage.
        guards_loops: Keep the router from leaving swaps outstanding at a ``break`` or ``continue``.
    """
    tasks = partial(tasks_of, manager)
    box, unbox = ([BoxBeforeLoopExits()], [OpenLoopBoxes()]) if guards_loops else ([], [])
    groups = (
        [*(tasks("init") if init is None else init), *tasks("post_init", "pre_layout"), *box],
        tasks("layout"),
        [
            *tasks("post_layout", "pre_routing", "routing"),
            *unbox,
            *tasks("post_routing", "pre_translation"),
        ],
        tasks("translation"),
        tasks("post_translation", "pre_optimization", "optimization"),
    )
    return Stages(*map(FlowControllerLinear, groups))
