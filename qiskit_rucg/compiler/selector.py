"""Compiling a circuit as the rest of the preset pipeline will, to see what it really costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManagerConfig

from ..ir.report import mark_as_unapplied
from ..qiskit_internals import is_panic
from ..rewrites.job import Draft, Job
from ..target.cost import Cost, rank
from ..wording import log_costs
from .stock import upper_bound

_CRASHED = Cost(1 << 60, 1 << 60)


class Trial:
    """A choice among drafts; ``compiled`` is stock Qiskit with the user's options and seed."""

    def __init__(self, config: PassManagerConfig, job: Job, compiled: Callable[[Draft], Cost]):
        self._config, self._budget, self._compiled = config, job.budget, compiled
        self._objective, self._model = job.objective, job.machine.model

    def winner(self, drafts: list[Draft]) -> Draft:
        """Return the draft that compiles best; the last, the original, unless another beats it."""
        *rewritten, original = drafts
        if not rewritten:
            return original
        original = replace(original, records=mark_as_unapplied(rewritten[0].records))
        stock = self.cost(original)
        if stock is None:  # the user is to get stock Qiskit's error
            return original
        bounds = {d: bound for d in rewritten if (bound := upper_bound(d.circuit, self._config))}
        if len(bounds) == len(rewritten) and (proved := self._best(bounds, stock)):
            return proved
        costs: dict[Draft, Cost] = {}
        for draft in islice(self._contenders(rewritten, costs), self._budget):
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
