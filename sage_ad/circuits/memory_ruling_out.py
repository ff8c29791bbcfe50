"""
A quick, optimistic trial that shows when a code is not worth its full simulation.

A Clifford circuit is run in Stim, which takes Pauli noise alone. Gate errors, readout errors and
pure dephasing are such noise. Decays are not, so a code that corrects them is spared all of them,
and a detector suffers their Pauli twirl at half their rate. Less noise is not proved to give a
better figure, so this is an estimate and no bound. Any other circuit gets a few shots in Aer, with
all of its noise.

A code is ruled out if the binomial distribution gives its tally a chance below `10^{-4}`, had it
the infidelity to beat or the least acceptance.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from math import sqrt

import numpy as np
import scipy

from sage_ad.circuits.memory import Memory
from sage_ad.circuits.memory_simulation import Tally, on_first_qubits, running_tallies
from sage_ad.circuits.memory_steps import Experiment, Step
from sage_ad.optional import require_module

_CHANCE = 1e-4
_STIM_SHOTS = 200, 3000  # the second trial is run if the first is unclear
_AER_BATCHES = 8, 6, 6, 6, 14  # a shot may take a fifth of a second, so each batch adds to the last


class _NotCliffordError(Exception):
    pass


def reason_to_rule_out(memory: Memory, to_beat: float, least_acceptance: float, seed: int) -> str:
    """Return an empty string if the code may still win."""
    binomial = scipy.stats.binom
    for shots, kept, failed in _trials(memory, seed):
        if binomial.cdf(kept, shots, least_acceptance) < _CHANCE:
            return f"kept {kept} of {shots} shots"
        if binomial.sf(failed - 1, kept, to_beat) < _CHANCE:
            return f"lost {failed} of {kept} shots"
    return ""


def _trials(memory: Memory, seed: int) -> Iterator[Tally]:
    noisy = on_first_qubits(memory.with_noise())
    try:
        yield from (optimistic_tally(noisy, shots, seed) for shots in _STIM_SHOTS)
    except _NotCliffordError:
        yield from running_tallies(noisy, _AER_BATCHES, seed)


def optimistic_tally(noisy: Experiment, shots: int, seed: int) -> Tally:
    """Run a Clifford experiment with less noise, shot by shot."""
    stim, noisy = require_module("stim"), on_first_qubits(noisy)
    readings = [step for step in noisy.steps if step.kind in ("measure", "check")]
    place_of_bit = {step.bits[0]: place for place, step in enumerate(readings) if step.bits}
    checks = [place for place, step in enumerate(readings) if step.kind == "check"]

    def circuit(steps: Sequence[Step]) -> object:
        return stim.Circuit("\n".join(_in_stim(step, 0.5 if checks else 0) for step in steps))

    # Each part is a table from the value of some bits to a circuit. With no bits, the value is 0.
    parts: list[tuple[list[int], dict[int, object]]] = []
    for bits, run in groupby(_with_pairs(noisy), key=lambda s: s.bits if s.kind == "if" else ()):
        table: dict[int, list[Step]] = {}
        for step in run:
            table.setdefault(step.value, []).extend(step.steps if bits else [step])
        places = [place_of_bit[bit] for bit in bits]
        parts.append((places, {value: circuit(steps) for value, steps in table.items()}))

    kept = failed = 0
    for shot_seed in np.random.default_rng(seed).integers(2**62, size=shots).tolist():
        simulator = stim.TableauSimulator(seed=shot_seed)
        for places, circuits in parts:
            record = simulator.current_measurement_record()
            value = sum(record[place] << power for power, place in enumerate(places))
            if value in circuits:
                simulator.do(circuits[value])
        record = simulator.current_measurement_record()
        if not any(record[place] for place in checks):
            kept += 1
            failed += any(record[len(readings) :])
    return Tally(shots, kept, failed)


def _with_pairs(experiment: Experiment) -> Iterator[Step]:
    """Make a Bell pair with each input, and test it at the output."""
    first = len(experiment.qubits)
    for reference, qubit in enumerate(experiment.inputs, first):
        yield from (Step("h", (reference,)), Step("cx", (reference, qubit)))
    yield from experiment.steps
    for reference, qubit in enumerate(experiment.outputs, first):
        yield from (Step("cx", (reference, qubit)), Step("h", (reference,)))
        yield Step("measure", (reference, qubit))


def _in_stim(step: Step, share_of_decays: float) -> str:
    qubits = " ".join(map(str, step.qubits))
    if step.kind == "unitary" and len(step.qubits) == 2:
        gates = _two_qubit_clifford(tuple(step.operators[0].flat))
        return "\n".join(
            f"{name} {' '.join(str(step.qubits[q]) for q in on)}" for name, on in gates
        )
    if step.kind == "unitary":
        return "\n".join(f"{name} {qubits}" for name in _clifford_gates(step.operators[0]))
    if step.kind == "kraus":
        flip, phase = _pauli_rates(step.operators, share_of_decays)
        return f"PAULI_CHANNEL_1({flip}, {flip}, {phase}) {qubits}"
    size = len(step.qubits)
    names = {
        "depolarize": f"DEPOLARIZE{size}({(1 - 4**-size) * step.probability})",
        "flip": f"X_ERROR({step.probability})",
        "check": f"M({min(step.misread)})",
        "misread": f"X_ERROR({min(step.misread)})",
        "measure": "M",
        "reset": "R",
    }
    return f"{names.get(step.kind, step.kind.upper())} {qubits}"


def _pauli_rates(operators: Sequence[np.ndarray], share_of_decays: float) -> tuple[float, float]:
    """Return the chance of X, which is that of Y, and of Z, for a relaxation with fewer decays."""
    # These are exp(-t / T1) and exp(-t / T2).
    population = max(float(sum(k[0, 0] ** 2 + k[1, 1] ** 2 for k in operators)) - 1, 1e-300)
    coherence = float(sum(k[0, 0] * k[1, 1] for k in operators))
    pure_dephasing = min(coherence / sqrt(population), 1.0)
    population = min(population**share_of_decays, 1.0)
    coherence = pure_dephasing * sqrt(population)
    return (1 - population) / 4, max(1 + population - 2 * coherence, 0.0) / 4


def _clifford_gates(unitary: np.ndarray) -> list[str]:
    matrices, names = _one_qubit_cliffords()
    overlaps = abs(np.einsum("cab,ab->c", matrices.conj(), unitary))
    if overlaps.max() < 2 - 1e-6:
        raise _NotCliffordError
    return names[overlaps.argmax()]


@cache
def _two_qubit_clifford(entries: tuple[complex, ...]) -> list[tuple[str, list[int]]]:
    """Return Stim's gates for a backend's cz or ecr, each with its qubits."""
    unitary = np.reshape(entries, (4, 4))
    tableau = require_module("stim").Tableau.from_unitary_matrix(unitary, endian="little")
    return [(g.name, [target.value for target in g.targets_copy()]) for g in tableau.to_circuit()]


@cache
def _one_qubit_cliffords() -> tuple[np.ndarray, list[list[str]]]:
    """Return the 24 matrices, and the gates of each."""
    tableaux = list(require_module("stim").Tableau.iter_all(1))
    matrices = np.array([tableau.to_unitary_matrix(endian="little") for tableau in tableaux])
    names = [
        [g.name for g in tableau.to_circuit() for _ in g.targets_copy()] for tableau in tableaux
    ]
    return matrices, names
