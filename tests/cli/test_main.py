import json
from itertools import combinations

import pytest
from qiskit import qasm3, qpy
from qiskit.quantum_info import Operator

from qiskit_rucg import Verification
from qiskit_rucg.cli import checking
from qiskit_rucg.cli.main import main
from qiskit_rucg.cli.options import FORMATS
from qiskit_rucg.cli.reading import read_circuit

from ..benchmarks import circuits

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
BODY = "qreg q[6];\n" + "".join(f"rzz(0.3) q[{a}],q[{b}];\n" for a, b in combinations(range(6), 2))
TEXT = HEAD + BODY
ACCENTS = "// créé par Zoë\n" + TEXT
DOUBLING = "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}\n" for i in range(40))
NESTING = "".join(f"gate g{i + 1} a {{ g{i} a; }}\n" for i in range(2000))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.qasm").write_text(TEXT)

    def call(*args):
        status = main(["optimize", *args])
        return status, *capsys.readouterr()

    return call


def test_demo(capsys):
    assert main(["demo"]) == 0
    assert capsys.readouterr().out.count("equal (") == 6


def test_text_and_json(run):
    status, out, _ = run("in.qasm", "--verify")
    assert (status, "20/11 by chain" in out, "verification: equal" in out) == (0, True, True)
    summary = json.loads(run("in.qasm", "--json", "--objective", "depth")[1])
    assert (summary["before"], summary["after"]["depth"]) == ({"gates": 30, "depth": 18}, 10)
    assert (summary["found"][0]["pattern"], summary["verification"]) == ("diagonal", None)


@pytest.mark.parametrize("source", FORMATS)
@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_to_each(run, source, kind, tmp_path):
    assert run("in.qasm", "-o", "middle", "--format", source, "--level", "0")[0] == 0
    assert run("middle", "-o", f"out.{kind.upper()}")[0] == 0
    circuit, found = read_circuit(tmp_path / f"out.{kind.upper()}")
    expected = Operator(read_circuit(tmp_path / "in.qasm")[0])
    assert (found, Operator(circuit).equiv(expected)) == (kind, True)
    assert "qasm2" in (source, kind) or Operator(circuit) == expected


@pytest.mark.parametrize("device", ["line:6", "grid:2x3", "ring:7", "heavy-hex:3", "edges.json"])
def test_devices(run, device, tmp_path):
    (tmp_path / "edges.json").write_text(json.dumps([[i, i + 1] for i in range(5)]), "utf-16")
    options = [
        "--coupling-map",
        device,
        "--basis",
        "cz,rz,sx",
        "--verify",
        "--json",
        "-o",
        "out.qasm",
    ]
    summary = json.loads(run("in.qasm", *options)[1])
    assert (summary["verification"]["status"], len(summary["final_layout"])) == ("equal", 6)
    assert f"end on: {summary['final_layout']}" in (tmp_path / "out.qasm").read_text()


SAVED = {
    "bom.qasm": TEXT.encode("utf-8-sig"),
    "utf16.qasm": ACCENTS.encode("utf-16"),
    "utf16be.qasm": TEXT.encode("utf-16-be"),
    "crlf.qasm": TEXT.replace("\n", "\r\n").encode(),
    "cr.qasm": ACCENTS.replace("\n", "\r").encode(),
    "accents.qasm": ACCENTS.encode(),
    "codepage.qasm": ACCENTS.encode("cp1252"),
    "UPPER.QASM": TEXT.encode(),
    "no extension": TEXT.encode(),
    "wrong.qpy": TEXT.encode(),
    "folder/include.qasm": (HEAD + 'include "body.inc"; // include "not this";\n').encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(run, name, tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/body.inc").write_text("// é\n" + BODY, "utf-16")
    (tmp_path / name).write_bytes(SAVED[name])
    assert run(name, "--json") == run("in.qasm", "--json")


def test_a_files_own_definition_beats_the_legacy_gate(tmp_path):
    (tmp_path / "own").write_text(HEAD + "gate swap a,b { cx a,b; }\nqreg q[2];\nswap q[0],q[1];")
    assert read_circuit(tmp_path / "own")[0].decompose().count_ops() == {"cx": 1}


BAD = {
    "": "empty",
    "hello world": "not valid",
    HEAD + "qreg q[1];\nnope q[0];": "line 4",
    "OPENQASM 3;\nqubit q;\nU(1, 2 q;": "not valid QASM3",
    "OPENQASM 4;": "not supported",
    HEAD: "from 1 to",
    HEAD + 'include "missing.inc";': "missing.inc",
    HEAD + 'include "bad";': "circular",
    HEAD + "qreg q[99999999999];": "limit of 100000 bits",
    HEAD + f"qreg q[1];\nrz({'(' * 5000}1{')' * 5000}) q[0];": "nested",
    HEAD + "gate g0 a { x a; }\n" + DOUBLING + "qreg q[1];\ng40 q[0];": "unrolls",
    HEAD + "gate g0 a { x a; }\n" + NESTING + "qreg q[1];\ng2000 q[0];": "nested",
    HEAD + "opaque dark a;\nqreg q[1];\ndark q[0];": "cannot be compiled",
    "QISKIT\x0d\x02": "not valid QPY",
    "\x89PNG\0\0": "not UTF-8",
}


@pytest.mark.parametrize(("text", "cause"), BAD.items(), ids=range(len(BAD)))
def test_a_bad_file_gets_one_line(run, text, cause, tmp_path):
    (tmp_path / "bad").write_bytes(text.encode("latin-1"))
    (tmp_path / "out.qasm").write_text("old")
    status, out, err = run("bad", "-o", "out.qasm")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert (err.startswith("qiskit-rucg: bad: "), cause in err) == (True, True), err
    assert (tmp_path / "out.qasm").read_text() == "old"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["absent"], "absent: No such file"),
        (["."], "directory"),
        (["big"], "larger than the limit"),
        (["two.qpy"], "2 circuits"),
        (["symbols", "-o", "out.qasm2"], "cannot be written as QASM2"),
        (["in.qasm", "-o", "absent/out.qasm"], "absent/out.qasm"),
        (["in.qasm", "--basis", "cx,foo"], "foo is not"),
        (["in.qasm", "--basis", "rz,sx"], "cannot be compiled"),
        (["in.qasm", "--coupling-map", "line:3"], "do not fit"),
        (["in.qasm", "--coupling-map", "grid:9"], "grid:RxC"),
        (["in.qasm", "--coupling-map", "[[0,0]]"], "pairs of qubits"),
    ],
)
def test_other_bad_input(run, args, cause, tmp_path, rng):
    with open("big", "wb") as file:
        file.truncate(65 << 20)
    with open("two.qpy", "wb") as file:
        qpy.dump([circuits.ghz(2, rng)] * 2, file)
    (tmp_path / "symbols").write_text(qasm3.dumps(circuits.real_amplitudes(2, rng)))
    before = set(tmp_path.iterdir())
    status, _, err = run(*args)
    assert (status, err.count("\n"), cause in err) == (2, 1, True), err
    assert set(tmp_path.iterdir()) == before


def test_a_failed_verification_writes_nothing(run, monkeypatch, tmp_path):
    monkeypatch.setattr(
        checking, "verify", lambda *a, **k: Verification("different", "unitary", 1.0)
    )
    assert run("in.qasm", "--verify", "-o", "out.qasm")[0] == 1
    assert not (tmp_path / "out.qasm").exists()
