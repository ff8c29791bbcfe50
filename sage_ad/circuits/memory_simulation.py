"""
The infidelity of an experiment in Qiskit Aer: from one density matrix, or sampled shot by shot.

Each logical qubit starts in a Bell pair with a reference qubit that has no noise. The probability
that all pairs are still in their Bell state at the end is the entanglement fidelity [Sch1996]_.

By the principle of deferred measurement, a measured qubit is dephased and kept as the bit, and
gates under classical control become controlled gates. That is done for gates on one qubit under any
condition, and for any branch under one bit. Other branches are left to sampling.

A check that must give 0 is an operation that lowers the trace. What is left of the trace at the end
is the acceptance.

Rounding hides a chance of failure below `10^{-13}`. That chance is a polynomial in the entries of
the Kraus operators. So it is exactly 0 if it also vanishes when those that are not 0 are given
large random values. Otherwise it is refused.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from math import prod, sqrt
from typing import Any, NamedTuple

import numpy as np

from sage_ad.arguments import PastLimitError
from sage_ad.circuits.export import QiskitCircuit
from sage_ad.circuits.memory_channels import fused, has_noise, with_generic_noise
from sage_ad.circuits.memory_deferred_measurement import Deferred, deferred
from sage_ad.circuits.memory_steps import (
    Experiment,
    append_step,
    append_steps,
    count_of,
    noise_model,
)
from sage_ad.circuits.memory_superoperators import merged
from sage_ad.fidelity.rounding import BelowRoundingError
from sage_ad.optional import require_module
from sage_ad.progress import tracked

MOST_WIRES = 11  # a matrix of 64 MB; with more, sampling is faster
_STEPS_IN_A_PART = 50  # some two seconds, on the most wires
_ROUNDING = 1e-13  # a smaller probability from a density matrix has under three digits
_LEAST_ACCEPTANCE = 1e-9  # which has six
_BATCHES = 10  # Aer lets nothing else run meanwhile; these make room for progress, and Ctrl-C


class Figures(NamedTuple):
    """
    The ``acceptance`` of a memory, and the entanglement ``infidelity`` of the runs that it keeps.

    The ``standard_error`` is that of the infidelity, and the ``acceptance_error`` that of the
    acceptance. The property ``fidelity`` is 1 less the infidelity.

    EXAMPLES::

        sage: from sage_ad.circuits.memory_simulation import Figures
        sage: Figures(0.6, 0.25, 0.01, 0.02).fidelity
        0.75...
    """

    acceptance: float
    infidelity: float
    standard_error: float = 0.0
    acceptance_error: float = 0.0

    @property
    def fidelity(self) -> float:
        """The entanglement fidelity of the runs that are kept."""
        return 1 - self.infidelity


class NoFailureError(PastLimitError):
    """No shot has failed, so sampling shows only that the infidelity is below the ``ceiling``."""

    def __init__(self, kept: int, acceptance: float) -> None:
        super().__init__(kept, acceptance)
        self.ceiling, self.acceptance = min(3 / kept, 1), acceptance  # the rule of three

    def __str__(self) -> str:
        return (
            f"none of {self.args[0]} shots that were kept has failed, so the infidelity is below "
            f"{self.ceiling:.2g} at 95% confidence; for its value, give more shots"
        )


class Tally(NamedTuple):
    """Of so many ``shots``, some are ``kept``, and of those some have ``failed``."""

    shots: int
    kept: int
    failed: int

    def figures(self, has_checks: bool) -> Figures:
        shots, kept, failed = self
        if not kept:
            raise ValueError(f"all {shots} shots were discarded, so there is no infidelity")
        acceptance_error = share_error(kept, shots) if has_checks else 0.0
        return Figures(kept / shots, failed / kept, share_error(failed, kept), acceptance_error)


def share_error(count: int, total: int) -> float:
    """Laplace's rule keeps the standard error above 0 at a count of 0, as 0 would mean exact."""
    share = (count + 1) / (total + 2)
    return sqrt(share * (1 - share) / total)


def _run(circuit: QiskitCircuit, method: str, **options: object) -> Any:
    """Return Aer's result. More threads would make it far slower on a busy machine."""
    backend = require_module("qiskit_aer").AerSimulator(method=method, max_parallel_threads=1)
    return backend.run(circuit, **options).result()


def make_pair(circuit: QiskitCircuit, reference: int, wire: int) -> None:
    circuit.h(reference)
    circuit.cx(reference, wire)


def unmake_pair(circuit: QiskitCircuit, reference: int, wire: int) -> None:
    """Take a Bell pair that is whole to 00."""
    circuit.cx(reference, wire)
    circuit.h(reference)


def exact_figures(noisy: Experiment, most_wires: int = MOST_WIRES) -> Figures | None:
    """Return the figures from a density matrix, or None if that is out of reach."""
    if (unsampled := deferred(noisy, most_wires)) is None:
        return None
    has_checks = count_of("check", noisy.steps) > 0
    kept, lost = _chances(unsampled, has_checks)
    acceptance = min(kept, 1.0) if has_checks else 1.0
    if acceptance < _LEAST_ACCEPTANCE:
        raise ValueError(
            f"every run is discarded, but for a share below {_LEAST_ACCEPTANCE:g}, so the "
            "infidelity would be rounding"
        )
    if lost >= _ROUNDING:
        return Figures(acceptance, lost / acceptance)
    if _cannot_fail(noisy, has_checks):
        return Figures(acceptance, 0.0)
    raise BelowRoundingError(_ROUNDING / acceptance, acceptance if has_checks else None)


def _cannot_fail(noisy: Experiment, has_checks: bool) -> bool:
    generic = deferred(noisy._replace(steps=with_generic_noise(noisy.steps)), MOST_WIRES)
    if generic is None:
        return False
    kept, lost = _chances(generic, has_checks)
    return lost < _ROUNDING * kept


def _chances(experiment: Deferred, has_checks: bool) -> tuple[float, float]:
    """Return the chance that a run is kept, and that it is kept with a broken Bell pair."""
    wires, steps, pairs = experiment
    steps = merged(steps)
    qiskit = require_module("qiskit.circuit")
    require_module("qiskit_aer")  # which gives circuits their instructions to save
    # Truncation would skip the last checks, as no saved qubit depends on them.
    run = partial(_run, method="density_matrix", shots=1, enable_truncation=not has_checks)
    # By default Aer takes 1e-10 for 0: in its results, and in the channels that it fuses.
    run = partial(run, zero_threshold=0.0, fusion_enable=False)
    # Aer lets nothing else run meanwhile, so a long run goes in parts: for progress, and Ctrl-C.
    part_size = _STEPS_IN_A_PART * 4 ** (MOST_WIRES - wires)
    parts = [steps[first : first + part_size] for first in range(0, len(steps) or 1, part_size)]
    circuit = qiskit.QuantumCircuit(wires)
    for reference in range(len(pairs)):
        make_pair(circuit, reference, len(pairs) + reference)
    for part in tracked(parts, "density matrix", [1] * len(parts)):
        for step in part:
            append_step(circuit, step)
        if part is not parts[-1]:
            circuit.save_density_matrix()
            state = np.asarray(run(circuit).data()["density_matrix"])
            circuit = qiskit.QuantumCircuit(wires)
            circuit.append(
                qiskit.Instruction("set_density_matrix", wires, 0, [state]), range(wires)
            )
    for pair in pairs:
        unmake_pair(circuit, *pair)
    circuit.save_probabilities([wire for pair in pairs for wire in pair])
    probabilities = run(circuit).data()["probabilities"]
    return float(probabilities.sum()), float(probabilities[1:].sum())


def sampled_figures(noisy: Experiment, shots: int, seed: int) -> Figures:
    """Run so many shots, each with a state vector."""
    sizes = [len(batch) for batch in np.array_split(np.arange(shots), _BATCHES)]
    tallies = running_tallies(noisy, sizes, seed)
    for _ in tracked(sizes, "shots", sizes):
        tally = next(tallies)
    figures = tally.figures(count_of("check", noisy.steps) > 0)
    if not tally.failed and has_noise(noisy.steps):
        raise NoFailureError(tally.kept, figures.acceptance)
    return figures


def running_tallies(experiment: Experiment, sizes: Sequence[int], seed: int) -> Iterator[Tally]:
    """Run batches of shots with these sizes, and yield the tally so far after each."""
    experiment = on_first_qubits(experiment)
    experiment = experiment._replace(steps=fused(experiment.steps))
    run = partial(_run, _circuit(experiment), "statevector")
    run = partial(run, noise_model=noise_model(experiment.steps))
    # Aer gives shot i the seed plus i, so the seeds of the batches must be far apart.
    random = np.random.default_rng(seed)
    seeds = random.integers(2**62, size=len(sizes)).tolist()
    # No gate depends on a check, so its wrong bits can be drawn afterwards.
    misread = [step.misread for step in experiment.steps if step.kind == "check"]
    shots = kept = failed = 0
    for size, batch_seed in zip(sizes, seeds, strict=True):
        counts = {}
        if size:
            counts = run(shots=size, seed_simulator=batch_seed).get_counts()
        for key, count in sorted(counts.items()):
            pairs, *others = key.split()  # the last register comes first, and so does the last bit
            checks = zip(reversed(others[0] if misread else ""), misread, strict=True)
            chance = prod(down if bit == "1" else 1 - up for bit, (up, down) in checks)
            passed = random.binomial(count, chance)
            kept += passed
            failed += passed if "1" in pairs else 0
        shots += size
        yield Tally(shots, int(kept), int(failed))


def on_first_qubits(experiment: Experiment) -> Experiment:
    """Return the experiment with its qubits numbered from 0, without gaps."""
    used = sorted(experiment.qubits)
    if used[-1] == len(used) - 1:
        return experiment
    return experiment.on({qubit: wire for wire, qubit in enumerate(used)})


def _circuit(experiment: Experiment) -> QiskitCircuit:
    qiskit = require_module("qiskit")
    width, logical = len(experiment.qubits), len(experiment.outputs)
    circuit = qiskit.QuantumCircuit(width + logical)
    for reference, qubit in enumerate(experiment.inputs, width):
        make_pair(circuit, reference, qubit)
    append_steps(circuit, experiment.steps)
    circuit.add_register(results := qiskit.ClassicalRegister(2 * logical))
    for place, qubit in enumerate(experiment.outputs):
        unmake_pair(circuit, width + place, qubit)
        circuit.measure([width + place, qubit], results[2 * place : 2 * place + 2])
    return circuit
