"""The command's arguments and exit status."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from . import couplings
from .comparison import METHODS
from .demo import demo
from .errors import InputError
from .files import FORMATS
from .optimize import optimize


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qiskit-rucg", description="Make quantum circuits shallower, exactly."
    )
    parser.add_argument("--version", action="version", version=version("qiskit-rucg"))
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="compile and verify a few circuits with and without rucg")
    add = commands.add_parser("optimize", help="compile one circuit file").add_argument
    add("file", type=Path, help="an OpenQASM 2, OpenQASM 3 or QPY file")
    add("-o", "--output", type=Path, help="write the compiled circuit here")
    add(
        "--format", choices=FORMATS, help="of the output (default: its extension, else the input's)"
    )
    add("--objective", choices=METHODS, default="balanced", help="default: %(default)s")
    add("--basis", default="cx,rz,sx,x", help="gate names (default: %(default)s)")
    add("--level", type=int, choices=range(4), default=2, help="optimization level (default: 2)")
    add("--coupling-map", metavar="MAP", help=couplings.HELP)
    add("--seed", type=int, default=0, help="of layout and routing (default: 0)")
    add("--from-zero", action="store_true", help="the qubits start in the zero state")
    add("--verify", action="store_true", help="check the result; write nothing if it differs")
    add("--atol", type=float, default=1e-3, help="error that --verify allows (default: 0.001)")
    add("--json", action="store_true", help="print JSON instead of tables")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 if a verification fails, and 2 for bad input."""
    parser = _parser()
    args = parser.parse_args(argv)
    if args.command == "demo":
        return demo()
    if not 0 <= args.seed < 2**63 or not 0 <= args.atol < math.inf:
        parser.error("--seed and --atol must be finite and not negative")
    try:
        return optimize(args)
    except InputError as error:
        print(f"qiskit-rucg: {error}", file=sys.stderr)
        return 2
