"""
A sample of each benchmark's work, as a ratio to another commit in the same run.

Usage: ``python benchmarks/beside_release.py CHECKOUT [NAME ...]``, where the checkout comes from
``git worktree add CHECKOUT 95ea60a``. The two take turns, each in a process of its own. The script
fails if any work takes over 10% longer here.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
MOST_RATIO = 1.1
LEAST_TURNS, SECONDS, SECONDS_IN_DOUBT = 2, 2, 20


def works() -> dict:
    """Return the work by name. It uses public names alone, which both commits have."""
    import numpy as np
    from qiskit_ibm_runtime.fake_provider import FakeFez
    from sage.all import GF, codes

    import sage_ad as ad
    from sage_ad import best_known_code as best
    from sage_ad import reference_codes as reference

    def start():
        command = [sys.executable, "-m", "sage_ad.cli", "verify", "-"]
        subprocess.run(command, input=b"0000\n0011\n1100\n1111\n", check=True, capture_output=True)

    def checked(code):
        proofs = code.prove_corrects_one_decay(), code.prove_self_complementary()
        assert all(proof.check() for proof in proofs)

    def circuits(code):
        code.encoder_circuit(), code.correcting_decoder_circuit(), code.recovery_circuit(True)

    def dense():
        return ad.QuantumCode(np.random.default_rng(0).normal(size=(8, 2**7, 2)) @ [1, 1j])

    def choose(**options):
        return lambda: ad.choose_code(FakeFez(), 20e-6, **options)

    def search(n, **options):
        return lambda: ad.search_code(n, workers=1, progress=False, **options)

    device = ad.Device(t1=150, t2=120, cnot_error=0.005, cnot_time=0.3, readout_time=1)
    relaxation = ad.Noise.relaxation(100, 150, 5)
    fourteen = best(14, decays=2).stabilizer_generators()
    words = best(20).classical_code().words()
    own_file = ad.export_code(ad.best_constantin_rao_code(22))
    cells = "\n".join(",".join(word) for word in words[:8000])
    kets = "\n".join(rf"\ket{{0{word}}} - \ket{{1{word}}} \\" for word in words[:2000])
    return {
        "start": start,
        "build": lambda: ad.AsymmetricCode(ad.best_constantin_rao_code(24)).corrects_one_decay(),
        "build: table": lambda: str(ad.code_table()),
        "images": lambda: checked(
            ad.AmplitudeDampingCode(ad.binary_image(codes.HammingCode(GF(3), 4)))
        ),
        "conditions": lambda: ad.StabilizerCode(fourteen).knill_laflamme(2),
        "conditions: states": lambda: ad.QuantumCode(ad.StabilizerCode(fourteen)).knill_laflamme(2),
        "circuits": lambda: [circuits(c) for c in (best(8), best(10), reference.gottesman())],
        "memory": lambda: reference.five_qubit().memory_infidelity(device, 20),
        "memory: shots": lambda: reference.leung().memory_infidelity(device, 20, shots=4000),
        "memory: Gottesman": lambda: reference.gottesman().memory_infidelity(device, 20),
        "memory: choose": choose(qubits=10),
        "memory: choose a detector": choose(qubits=10, min_acceptance=0.5),
        "partition": lambda: ad.best_partition_code(500).encode(10**100),
        "paired": lambda: best(1023, decays=3).knill_laflamme(3, fixed_recovery=True),
        "certificates": lambda: checked(ad.AmplitudeDampingCode(ad.best_constantin_rao_code(1000))),
        "bounds": lambda: ad.dimension_bound(10).certificate().check(),
        "equivalence": lambda: ad.AsymmetricCode(words).equivalence(
            ad.AsymmetricCode([word[::-1] for word in words])
        ),
        "reading": lambda: ad.read_code(io.StringIO(own_file)),
        "reading: cells": lambda: ad.read_code(io.StringIO(cells)),
        "reading: kets": lambda: ad.read_quantum_code(io.StringIO(kets)),
        "fidelity: transpose": lambda: best(18).infidelity(1e-6, "transpose"),
        "fidelity: optimal": lambda: best(14).optimal_fidelity(0.1, 1e-8),
        "fidelity: standard": lambda: best(18).infidelity(relaxation),
        "fidelity: Shor": lambda: reference.shor().optimal_fidelity(0.1),
        "fidelity: dense": lambda: dense().optimal_fidelity(relaxation),
        "worst case": lambda: reference.steane().worst_case_infidelity(relaxation, "syndrome"),
        "worst case: K = 16": lambda: best(8).worst_case_infidelity(0.01, "transpose"),
        "bases": lambda: reference.ouyang(5).optimal_fidelity(relaxation),
        "bases: 1000 qubits": lambda: reference.ouyang(31, 31, 1000).corrected_decays(),
        "bases: modes": lambda: ad.best_bosonic_code(200, 64),
        "search": search(14, steps=10**7),
        "search: decays": search(11, decays=2, steps=10**6),
        "exact": lambda: ad.exact_search(9, workers=1, progress=False),
    }


def serve() -> None:
    """Name the work, and then answer each name on standard input with its seconds."""
    warnings.simplefilter("ignore")
    by_name = works()
    print(json.dumps(list(by_name)), flush=True)
    for line in sys.stdin:
        began = time.perf_counter()
        by_name[line.strip()]()
        print(time.perf_counter() - began, flush=True)


def server(checkout: Path) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, Path(__file__).resolve(), "--serve"],
        cwd=tempfile.gettempdir(),
        env=os.environ | {"PYTHONPATH": str(checkout.resolve()), "TQDM_DISABLE": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def seconds(process: subprocess.Popen, name: str) -> float:
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def least_times(ours: subprocess.Popen, theirs: subprocess.Popen, name: str) -> tuple[float, float]:
    """A busy machine only adds time, so a ratio that seems too high gets more turns."""
    turns, began = [], time.perf_counter()
    while True:
        turns.append((seconds(ours, name), seconds(theirs, name)))
        now, then = map(min, zip(*turns, strict=True))
        allowed = SECONDS_IN_DOUBT if now > MOST_RATIO * then else SECONDS
        if len(turns) >= LEAST_TURNS and time.perf_counter() - began > allowed:
            return now, then


def compare(checkout: Path, wanted: list[str]) -> bool:
    with server(HERE) as ours, server(checkout) as theirs:
        names, _ = (json.loads(process.stdout.readline()) for process in (ours, theirs))
        ratios = []
        for name in names:
            if wanted and not name.startswith(tuple(wanted)):
                continue
            now, then = least_times(ours, theirs, name)
            ratios.append(now / then)
            print(f"{name}: {now:.4f} s against {then:.4f} s, {now / then:.2f}", flush=True)
    return max(ratios) <= MOST_RATIO


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve()
    else:
        sys.exit(not compare(Path(sys.argv[1]), sys.argv[2:]))
