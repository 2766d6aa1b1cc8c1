"""Measure everything, and rewrite the tables and plots of docs/benchmarks.md.

python -m tests.benchmarks [--only compare unchanged growth constructions]
"""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from statistics import median

from tqdm import tqdm

from . import idle, scaling
from .compilers import COMPILERS, Result, measure
from .isolation import isolated
from .plots import depth_plot

DOCS = Path(__file__).parents[2] / "docs"
PEER_SECONDS = 90
HEADLINE = """image:9 diagonal:12 lookup_table:10 qaoa:100 three_body:16 staircase:1024
    controlled_u:21 qft:32"""
CONNECTED = f"""{HEADLINE} multiplexed_ry:10 multiplexer:10 multiplexer_matrix:7 real_state:10
    complex_state:10 qaoa_half_dense:40 qaoa_degree_six:100 block_staircase:49 controlled_su2:21
    phase_estimation:10 qft_adder:24 qft_multiplier:16 grover:10 quantum_walk:9 ghz:64 w_state:200
    zz_feature_map:20 efficient_su2_full:30 real_amplitudes:64 real_amplitudes_deep:64
    quantum_volume:50 random_gates:40"""
ROUTED = """qaoa:64 qaoa_three_layers:32 qaoa_half_dense:40 qaoa_degree_six:40 image:8 diagonal:10
    three_body:10 staircase:64 qft:32 quantum_volume:20"""
UNCHANGED = """quantum_volume:50 random_gates:60 random_clifford:40 clifford_t:40 ising:100
    pairwise_ansatz:100 real_amplitudes_deep:64 repetition_code:99 compiled_clifford:40
    compiled_volume:50 compiled_paulis:12 compiled_toffolis:12"""
UNCHANGED_ROUTED = "quantum_volume:20 toffoli_network:12 ghz:60 pairwise_ansatz:100"
PEERS = ("pytket", "Rustiq", "Router")


def _cases(text, device=False):
    return [(name, int(size), device) for name, size in (word.split(":") for word in text.split())]


def _table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _cells(results, compilers, show):
    found = (results.get(compiler) or "" for compiler in compilers)
    return [show(result) if isinstance(result, Result) else result for result in found]


def _losses(results):
    """Where another compiler beats even the plugin that aims at that figure."""
    for (name, size, device), found in results.items():
        for field, method in (("gates", "rucg_count"), ("depth", "rucg_depth")):
            ours = getattr(found[method], field)
            others = {c: getattr(r, field) for c, r in found.items() if isinstance(r, Result)}
            rival = min((c for c in others if not c.startswith("rucg")), key=others.get)
            if others[rival] < ours:
                where = "heavy-hex" if device else "all-to-all"
                yield f"`{name}`", size, where, field, ours, f"{others[rival]} ({rival})"


def compare():
    cases = _cases(CONNECTED) + _cases(ROUTED, device=True)
    results = {case: {} for case in cases}
    for case, compiler in tqdm([(case, c) for case in cases for c in COMPILERS], "compare"):
        limit = PEER_SECONDS if compiler in PEERS else 600
        results[case][compiler] = isolated(measure, compiler, *case, seconds=limit)
    sections = {}
    for key, device in (("connected", False), ("routed", True)):
        names = [compiler for compiler in COMPILERS if device or compiler != "Router"]
        rows = [
            [f"`{name}`", size, *_cells(found, names, lambda r: f"{r.gates}/{r.depth}")]
            for (name, size, routed), found in results.items()
            if routed == device
        ]
        sections[key] = _table(["Circuit", "Qubits", *names], rows)
    names = [compiler for compiler in COMPILERS if not compiler.startswith("rucg_")]
    ratios = {case: r["rucg"].seconds / r["Qiskit 2"].seconds for case, r in results.items()}
    rows = [
        [
            f"`{case[0]}`" + ", heavy-hex" * case[2],
            f"{ratios[case]:.1f}",
            *_cells(found, names, lambda r: f"{r.seconds:.2f} s, {r.megabytes:.0f} MB"),
        ]
        for case, found in results.items()
    ]
    sections["time"] = _table(["Circuit", "rucg / Qiskit 2", *names], rows)
    sections["time"] += f"\n\nThe median ratio is {median(ratios.values()):.1f}."
    head = ["Circuit", "Qubits", "Device", "Figure", "Ours", "Best other"]
    sections["losses"] = _table(head, _losses(results))
    packages = ", ".join(
        f"{p} {version(p)}" for p in ("qiskit", "pytket")[: 1 + ("pytket" in names)]
    )
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    sections["machine"] = f"Measured on {machine}, {packages}."
    depth_plot(results, _cases(HEADLINE), DOCS / "headline.png")
    depth_plot(results, _cases(ROUTED, device=True), DOCS / "heavy_hex.png")
    return sections


def unchanged():
    cases = tqdm(_cases(UNCHANGED) + _cases(UNCHANGED_ROUTED, device=True), "unchanged")
    head = ["Circuit", "Qubits", "Instructions", "Qiskit 2", "rucg", "rucg_depth", "rucg_count"]
    return {"unchanged": _table(head, [isolated(idle.row, *case) for case in cases])}


def growth():
    rows = [row for job in tqdm(scaling.GROWTH, "growth") for row in isolated(*job)]
    return {"growth": _table(["Task", "Result"], rows)}


def constructions():
    jobs = tqdm(scaling.CROSSINGS, "crossings")
    rows = [row for job in jobs for row in isolated(scaling.crossing, *job)]
    head = ["Construction", "Qubits a step", "Shallower from", "Lower count times depth from"]
    sizes = isolated(scaling.construction_rows)
    return {
        "crossings": _table(head, rows),
        "constructions": _table(["Construction", "Qubits", "Count/depth", "Note"], sizes),
    }


def main():
    parts = {part.__name__: part for part in (compare, unchanged, growth, constructions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    page = DOCS / "benchmarks.md"
    for name in parser.parse_args().only:
        for key, table in parts[name]().items():
            marks = f"<!-- {key} -->", f"<!-- /{key} -->"
            new = "\n".join([marks[0], table, marks[1]])
            page.write_text(
                re.sub(".*".join(marks), lambda _, new=new: new, page.read_text(), flags=re.S)
            )


if __name__ == "__main__":
    main()
