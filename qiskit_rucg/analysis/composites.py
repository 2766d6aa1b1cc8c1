"""Putting composite gates' definitions in their places, so that the finders see through them.

Each inner operation knows its ``parent``, so ``rewrites/splicing.py`` can close an untouched
composite again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from .ops import Composite, NonstandardOp, Op, nonstandard
from .readers.library import INVERSE_STATE
from .readers.meanings import ControlledSubroutine


def open_composites(ops: Sequence[Op], keep_closed: Callable[[Op], bool] | None = None) -> list[Op]:
    """Open each gate that has no meaning but its definition, to any depth."""
    if not any(map(_means_its_definition, nonstandard(ops))):
        return list(ops)
    result, stack = [], list(ops)[::-1]
    while stack:
        op = stack.pop()
        may_open = _means_its_definition(op) and not (keep_closed and keep_closed(op))
        if may_open and op.definition is not None:
            stack += op.definition[::-1]
        else:
            result.append(op)
    return result


def _means_its_definition(op: Op) -> bool:
    if op.opaque is None or op.opaque.is_fixed:
        return False
    return op.meaning is None and op.matrix is None


def open_all_but_subroutines(
    ops: Sequence[Op], keep_closed: Callable[[Op], bool] = lambda op: False
) -> list[Op]:
    """Open composites, but read each controlled subroutine whole."""
    found = open_composites(ops, lambda op: op.as_subroutine is not op or keep_closed(op))
    return [op if op.name else op.as_subroutine for op in found]


def open_the_rest(ops: Iterable[Op]) -> list[Op]:
    """Open the subroutines and inverse preparations that have not become part of a pattern."""
    result: list[Op] = []
    for op in ops:
        if isinstance(op, NonstandardOp) and isinstance(op.meaning, ControlledSubroutine):
            op = op.as_first_read
        result += (op.meaning is INVERSE_STATE and op.definition) or [op]
    return open_composites(result)


def composites_of(ops: Iterable[Op]) -> list[Composite]:
    """Return every composite that the operations came out of."""
    leaves = (leaf for op in ops for leaf in (op.leaves() if op.parts else (op,)))
    parents = dict.fromkeys(leaf.parent for leaf in leaves if leaf.parent is not None)
    return list(dict.fromkeys(outer for parent in parents for outer in parent.lineage()))
