"""Exact, shallow resynthesis of uniformly controlled structure for Qiskit.

Add ``init_method="rucg"`` to ``transpile``. Qiskit imports this package whenever it lists plugins,
so each name of ``__init__.pyi`` is loaded only when it is first used.
"""

from __future__ import annotations

import ast
from importlib import import_module, resources
from typing import Any

_STUB = ast.parse((resources.files(__name__) / "__init__.pyi").read_text("utf-8"))
_MODULE_OF = {
    alias.name: f".{line.module}"
    for line in _STUB.body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_MODULE_OF[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
