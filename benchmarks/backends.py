"""
The predictions of memory experiments against Aer's runs of their circuits, on IBM's snapshots.

Give the names of some snapshots, or none for all. The exit status is 1 if a prediction misses its
run by over 0.01 and four standard errors, or if a call is refused that the snapshot could run.

A snapshot reports two rates for a readout, and its own ``run`` uses them. Its Target has only their
mean, and so has ``AerSimulator.from_backend``. So there are three comparisons:

- "two rates": the experiment is made from the snapshot, and the simulator is given both rates;
- "one rate": the experiment is made from the Target, and the simulator is left as it is;
- "mixed": the first experiment runs in the second simulator. The two have different readouts, so
  this has no floor. It shows how much the two rates matter.
"""

import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import rustworkx

from sage_ad import Device, reference_codes
from sage_ad.circuits.device_backends import snapshot, snapshot_names

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from simulators import run_of, simulator_of

WAIT = 20e-6
SHOTS, SHOTS_WITH_BRANCHES = 10_000, 1000  # of each circuit


def worst_qubits(backend):
    """Return the pair and the qubit with the largest sums of errors, of those that work at all."""
    device, target = Device.from_backend(backend, cap_t2=True), backend.target
    numbers, pulses = device.backend_qubits(), target["sx" if "sx" in target else "u2"]

    def loss(place):
        times = target.qubit_properties[numbers[place]]
        relaxed = min(WAIT / times.t1 + WAIT / times.t2, 2) / 4
        return relaxed + 6 * pulses[numbers[place],].error + device.readout(place).error

    def loss_of_pair(pair):
        return sum(map(loss, pair)) + 2 * device.cnot(*pair).error

    pair = max(device.coupling_map(), key=loss_of_pair, default=None)
    return pair and [numbers[q] for q in pair], [numbers[max(range(len(numbers)), key=loss)]]


def cases(backend):
    rails, detect = reference_codes.dual_rail(), {"post_select": True, "cap_t2": True}
    pair, qubit = worst_qubits(backend)
    yield "best pair", rails, detect
    yield "worst pair", rails, detect | {"qubits": pair}
    yield "worst qubit", reference_codes.repetition(1), detect | {"qubits": qubit}
    yield "Leung, corrected", reference_codes.leung(), {}


def obstacle(target, length, corrects):
    """Return why the snapshot cannot run such a code, from its Target alone; or else None."""
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(target.num_qubits))
    for name in {"cx", "cz", "ecr"} & set(target):
        working = [pair for pair, gate in target[name].items() if gate.error < 1]
        graph.add_edges_from_no_data(working)
    if max(map(len, rustworkx.connected_components(graph))) < length:
        return "too few connected qubits"
    return "no if_else" if corrects and "if_else" not in target else None


def comparisons(backend, code, options):
    """Yield the name of each comparison, its prediction, and its run."""
    shots = SHOTS if options else SHOTS_WITH_BRANCHES
    experiment = code.memory_experiment(backend, WAIT, **options)
    predicted = experiment.prediction()
    for name, two_rates in (("two rates", True), ("mixed", False)):
        simulator = simulator_of(backend, experiment.circuits, two_rates)
        yield name, predicted, run_of(experiment, simulator, shots)
    if options:  # a code that corrects keeps every run
        ours = code.memory_experiment(backend.target, WAIT, **options)
        if set(ours.qubits) != set(experiment.qubits):
            simulator = simulator_of(backend, ours.circuits)
        yield "one rate", ours.prediction(), run_of(ours, simulator, shots)


def main(names):
    began, refusals, misses = time.perf_counter(), Counter(), []
    gaps = defaultdict(list)  # for each figure: the difference, and its share of the floor
    for name in names:
        backend = snapshot(name)
        for case, code, options in cases(backend):
            try:
                compared = list(comparisons(backend, code, options))
            except ValueError as refusal:
                print(f"{name}, {case}: refused, as {refusal}", flush=True)
                refusals[cause := obstacle(backend.target, code.length(), not options)] += 1
                misses += [] if cause else [f"{name}, {case}: a needless refusal"]
                continue
            for kind, predicted, run in compared:
                print(
                    f"{name}, {case}, {kind}: infidelity {predicted.infidelity:.3f} and "
                    f"{run.infidelity:.3f} +- {run.standard_error:.3f}, acceptance "
                    f"{predicted.acceptance:.3f} and {run.acceptance:.3f}",
                    flush=True,
                )
                errors = {"infidelity": run.standard_error}
                if options:
                    errors["acceptance"] = run.acceptance_error
                for figure, error in errors.items():
                    gap = abs(getattr(run, figure) - getattr(predicted, figure))
                    gaps[case, kind, figure].append((gap, share := gap / (0.01 + 4 * error)))
                    if share > 1 and kind != "mixed":
                        misses.append(f"{name}, {case}, {kind}: the {figure}")
    seconds = time.perf_counter() - began
    print(f"\n{len(names)} snapshots in {seconds:.0f} s; refused: {dict(refusals)}")
    for key, found in sorted(gaps.items()):
        differences, shares = zip(*found, strict=True)
        print(
            f"{', '.join(key)}: {len(found)} runs, at most {max(differences):.3f} off and "
            f"{max(shares):.2f} of the floor; {sum(share > 1 for share in shares)} past it"
        )
    print(f"{len(misses)} misses", *misses, sep="\n")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or snapshot_names()))
