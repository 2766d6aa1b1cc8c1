"""Compile every OpenQASM file under some folders, with and without the package.

python -m tests.benchmarks.folder DIR... [--machine connected|heavy-hex] [--level N] [--seed N]

Final measurements are removed. Gains are geometric means of stock Qiskit's figure over ours.
"""

import argparse
import sys
from itertools import count
from pathlib import Path
from statistics import geometric_mean

from qiskit.exceptions import QiskitError
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

from qiskit_rucg.cli.errors import InputError
from qiskit_rucg.cli.reading import read_circuit
from qiskit_rucg.cli.results import mean_gains
from qiskit_rucg.explanation.comparison import compiled
from qiskit_rucg.transpiler.preset import generate_pass_manager

from .tables import table

SUFFIXES = (".qasm", ".qasm2", ".qasm3")
WAYS = {
    "Qiskit": generate_preset_pass_manager,
    "`init_method`": lambda **options: generate_preset_pass_manager(init_method="rucg", **options),
    "`generate_pass_manager`": generate_pass_manager,
}


def heavy_hex(size):
    """The smallest heavy-hex lattice of at least 115 qubits that holds the circuit."""
    distance = next(d for d in count(7, 2) if (5 * d * d - 2 * d - 1) // 2 >= size)
    couplings = CouplingMap.from_heavy_hex(distance)
    return {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": couplings}


MACHINES = {
    "connected": lambda size: {"basis_gates": ["cx", "rz", "sx", "x"]},
    "heavy-hex": heavy_hex,
}


def each_way(path, machine, **options):
    circuit = read_circuit(path)[0]
    if not circuit.has_control_flow_op():
        circuit.remove_final_measurements()
    options |= MACHINES[machine](circuit.num_qubits)
    return circuit.num_qubits, [compiled(circuit, way(**options), False) for way in WAYS.values()]


def means(machine, runs):
    for column, way in list(enumerate(WAYS))[1:]:
        pairs = [(run[0].cost, run[column].cost) for run in runs]
        same = sum(before == after for before, after in pairs)
        time = geometric_mean(run[column].seconds / run[0].seconds for run in runs)
        gains = [f"{gain:.2f}" for gain in mean_gains(pairs)]
        yield [machine, way, *gains, f"{same} of {len(runs)}", f"{time:.1f}"]


def main(argv=None):
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.folder")
    parser.description = __doc__.split("\n")[0]
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR")
    parser.add_argument("--machine", choices=MACHINES, help="default: both")
    parser.add_argument("--level", type=int, choices=range(4), default=2)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args(argv)
    files = []
    for folder in args.folders:
        found = sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)
        if not found:
            parser.error(f"there is no OpenQASM file under {folder}")
        files += found
    options = {"optimization_level": args.level, "seed_transpiler": args.seed}
    summary = []
    for machine in [args.machine] if args.machine else MACHINES:
        print(f"{machine}: two-qubit count/depth\n\n{table(['File', 'Qubits', *WAYS], [])}")
        runs = []
        for path in files:
            try:
                size, run = each_way(path, machine, **options)
            except (InputError, QiskitError) as error:
                print(f"skipped {path.name}: {getattr(error, 'cause', error)}", file=sys.stderr)
                continue
            runs.append([result._replace(circuit=None, draft=None) for result in run])
            print(f"| {path.name} | {size} |", *(f"{r.cost} |" for r in run), flush=True)
        print(f"\n{len(files) - len(runs)} of {len(files)} files skipped\n")
        summary += means(machine, runs) if runs else ()
    head = ["Machine", "Through", "Gain in count", "Gain in depth", "Unchanged", "Time over stock"]
    print(table(head, summary))
    return 0 if summary else 1


if __name__ == "__main__":
    sys.exit(main())
