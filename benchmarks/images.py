"""Binary images of linear ternary codes, from their parity checks and from lists."""

from sage.all import GF, codes, copy
from timing import timed

from sage_ad import AmplitudeDampingCode, TernaryCode, binary_image


def count_prove_decode(ternary: object) -> int:
    image = binary_image(ternary)
    size, code = image.cardinality(), AmplitudeDampingCode(image)
    proofs = (
        code.prove_self_complementary(),
        code.prove_ternary_form(),
        code.prove_corrects_one_decay(),
    )
    assert all(proof and proof.check() for proof in proofs)
    received = copy(image.encode(size // 3))
    received[received.support()[0]] = 0
    assert image.decode_to_message(received) == size // 3
    return size


if __name__ == "__main__":
    seconds, size = timed(lambda: count_prove_decode(codes.HammingCode(GF(3), 4)))
    print(f"[40, 36, 3]: {size} words in {seconds:.2f} s, on the first call")
    linear = codes.HammingCode(GF(3), 3)
    ours, size = timed(lambda: count_prove_decode(linear), 3)
    words = TernaryCode(linear).words()
    theirs, expected = timed(lambda: count_prove_decode(words))
    assert size == expected
    print(f"[13, 10, 3]: {1e3 * ours:.0f} ms, listed {theirs:.1f} s: {theirs / ours:.0f} times")
