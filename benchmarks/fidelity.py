"""The transpose fidelity beside a dense simulation, and the longest cases."""

from timing import timed, with_peak_memory

# isort: split
import slow

from sage_ad import AmplitudeDampingCode, ConstantinRaoCode, best_known_code


def longest() -> tuple[float, float]:
    best_known_code(4).infidelity(0.1, "transpose")
    return timed(lambda: best_known_code(20).infidelity(1e-6, "transpose"))


if __name__ == "__main__":
    (seconds, value), peak = with_peak_memory(longest)
    print(f"n = 20: infidelity {value:.6e} at 1e-6 in {seconds:.2f} s; peak {peak:.2f} GB")
    code = AmplitudeDampingCode(ConstantinRaoCode([11]))
    ours, value = timed(lambda: code.entanglement_fidelity(0.1, "transpose"), 10)
    theirs, expected = timed(lambda: slow.transpose_fidelity(code, 0.1))
    assert abs(value - expected) < 1e-9
    print(f"n = 10: {1e3 * ours:.2f} ms, dense {theirs:.1f} s: {theirs / ours:.0f} times")
    seconds, _ = timed(best_known_code(20).dual_weight_enumerator, 2)
    print(f"n = 20: enumerators in {seconds:.2f} s")
    seconds, result = timed(lambda: best_known_code(6).optimal_fidelity(0.1))
    print(f"n = 6: {result} in {seconds:.1f} s")
