"""A staged pass manager whose middle stages are run on several circuits, to keep the best."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import (
    FlowControllerLinear,
    PassManagerState,
    PropertySet,
    WorkflowStatus,
)
from qiskit.passmanager.base_tasks import Task
from qiskit.transpiler import Layout, StagedPassManager


class Progress(NamedTuple):
    """A circuit part of the way through the stages, and what the passes have recorded."""

    dag: DAGCircuit
    properties: PropertySet

    def through(self, *tasks: Task) -> Progress:
        """Run tasks, which may change the DAG in place; the properties stay as they are."""
        properties = PropertySet(
            (key, copy.copy(value) if isinstance(value, Layout | list | dict) else value)
            for key, value in self.properties.items()
        )
        state = PassManagerState(WorkflowStatus(), properties)
        dag, state = FlowControllerLinear(tasks).execute(self.dag, state)
        return Progress(dag, state.property_set)

    def adopted(self, properties: PropertySet) -> DAGCircuit:
        """Make a pass's properties these, and return the DAG that the pass is to return."""
        properties.clear()
        properties.update(self.properties)
        return self.dag


class Stages(NamedTuple):
    """The stages that each contender goes through, with the user's hooks around them."""

    init: Task
    layout: Task
    routing: Task
    translation: Task
    optimization: Task
    has_stock_layout: bool
    """The user has changed neither layout nor routing, so we may choose our own."""


def _joined(manager: StagedPassManager, *names: str) -> Task:
    stages = (getattr(manager, name) for name in names)
    return FlowControllerLinear([s.to_flow_controller() for s in stages if s is not None])


def stages_of(manager: StagedPassManager, has_stock_layout: bool = False) -> Stages:
    """Return the middle stages of a preset."""
    return Stages(
        _joined(manager, "init", "post_init", "pre_layout"),
        _joined(manager, "layout"),
        _joined(
            manager, "post_layout", "pre_routing", "routing", "post_routing", "pre_translation"
        ),
        _joined(manager, "translation"),
        _joined(manager, "post_translation", "pre_optimization", "optimization"),
        has_stock_layout,
    )


class ContestManager(StagedPassManager):
    """The stages of a preset, of which those from ``init`` to ``optimization`` run in a contest.

    A stage that is replaced or added to counts in every trial. Those outside the contest run once.
    """

    def __init__(self, stock: StagedPassManager, contest: Callable[[Stages], Task]) -> None:
        stages = {name: getattr(stock, name) for name in stock.expanded_stages}
        super().__init__(stock.stages, **stages)
        self._contest = contest
        self._stock_placing = self._placing()

    def _placing(self) -> list[Task]:
        """Return the tasks of layout and routing, which a user may replace or edit in place."""
        stages = [stage for stage in (self.layout, self.routing) if stage is not None]
        return [task for stage in stages for task in stage.to_flow_controller().tasks]

    def to_flow_controller(self) -> FlowControllerLinear:
        """Return the work of one run."""
        stages = stages_of(self, self._placing() == self._stock_placing)
        last = _joined(self, "post_optimization", "pre_scheduling", "scheduling", "post_scheduling")
        return FlowControllerLinear([_joined(self, "pre_init"), self._contest(stages), last])
