"""
T1 and T2 from a Qiskit backend.
"""

from collections.abc import Iterable
from math import inf

from sage_ad.arguments import checked_integer
from sage_ad.optional import is_instance


def device_times(
    backend: object, qubits: Iterable[int], cap_t2: bool
) -> tuple[list[float], list[float]]:
    target = getattr(backend, "target", backend)
    if not is_instance(target, "qiskit.transpiler", "Target"):
        raise TypeError(f"the backend must be a Qiskit backend or Target, not {backend!r}")
    properties = getattr(target, "qubit_properties", None)
    if not properties:
        raise ValueError("the backend reports no T1 and T2; give them to Noise.relaxation")
    chosen = [checked_integer(qubit, "a qubit", 0, len(properties) - 1) for qubit in qubits]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"the qubits must be distinct, and at least one, not {chosen}")
    lifetimes, coherence_times = [], []
    for qubit in chosen:
        t1, t2 = (getattr(properties[qubit], name, None) or 0 for name in ("t1", "t2"))
        if missing := [name for name, time in (("T1", t1), ("T2", t2)) if not 0 < time < inf]:
            raise ValueError(
                f"qubit {qubit} of the backend has no value for {' or '.join(missing)}; choose "
                "another qubit, or give the times to Noise.relaxation"
            )
        if t2 > 2 * t1 and not cap_t2:
            raise ValueError(
                f"qubit {qubit} of the backend reports T2 = {t2:.3g} s, more than 2 T1 = "
                f"{2 * t1:.3g} s, which no qubit can have; give cap_t2=True to use 2 T1, or "
                "choose another qubit"
            )
        lifetimes.append(t1)
        coherence_times.append(min(t2, 2 * t1))
    return lifetimes, coherence_times
