"""
The enumerators, the codeword-stabilized form and the additivity of a self-complementary code.

A Pauli operator is a string with a sign and a letter for each qubit, qubit 0 first.
"""

from typing import NamedTuple

from sage.all import GF, QQ, Graph, PolynomialRing, Rational, matrix

from sage_ad.classical.recognition import LinearCoset
from sage_ad.classical.words import bit_string
from sage_ad.kernels.walsh import squared_spectrum
from sage_ad.kernels.words import PackedWords

LONGEST_ENUMERATED = 26


class CodewordStabilizedForm(NamedTuple):
    """
    The code as ``word_operators`` applied to the one state that ``stabilizer`` fixes.

    That is the GHZ state. Hadamard gates on all qubits but 0 make it the state of the
    star ``graph``, and the word operators become the ``graph_word_operators``.

    EXAMPLES::

        sage: from sage_ad import AmplitudeDampingCode
        sage: form = AmplitudeDampingCode(["0000", "0011", "1100", "1111"]).cws_form()
        sage: form.graph.edges(sort=True, labels=False), form.graph_word_operators
        ([(0, 1), (0, 2), (0, 3)], ['+IIII', '+IIZZ'])
    """

    stabilizer: list[str]
    word_operators: list[str]
    graph: Graph
    graph_word_operators: list[str]


def _pauli(letter: str, support: str, negative: bool = False) -> str:
    return ("-" if negative else "+") + support.replace("0", "I").replace("1", letter)


def cws_form(logical_words: list[str]) -> CodewordStabilizedForm:
    length = len(logical_words[0])
    links = ["1" + bit_string(1 << bit, length - 1) for bit in reversed(range(length - 1))]
    return CodewordStabilizedForm(
        [_pauli("X", "1" * length)] + [_pauli("Z", link) for link in links],
        [_pauli("X", word) for word in logical_words],
        Graph([(0, qubit) for qubit in range(1, length)]),
        [_pauli("Z", word) for word in logical_words],
    )


def weight_enumerator(words: PackedWords) -> list[Rational]:
    """Only `Z^b` and `X^{1...1} Z^b` have a trace on the code; the latter have weight `n`."""
    length, size = words.length, len(words)
    enumerator = [QQ(total) / size**2 for total in squared_spectrum(words.array, length)]
    enumerator[length] += QQ(2**length) / size
    return enumerator


def dual_enumerator(enumerator: list[Rational], dimension: int) -> list[Rational]:
    """Apply the quantum MacWilliams identity."""
    length, y = len(enumerator) - 1, PolynomialRing(QQ, "y").gen()
    terms = (a * (1 + 3 * y) ** (length - j) * (1 - y) ** j for j, a in enumerate(enumerator))
    return (dimension * sum(terms) / 2**length).padded_list(length + 1)


def stabilizer_generators(coset: LinearCoset) -> list[str]:
    least, basis, length = coset
    rows = [list(map(int, bit_string(row, length))) for row in basis]
    checks = ["".join(map(str, check)) for check in matrix(GF(2), rows).right_kernel().basis()]
    return [_pauli("X", "1" * length)] + [
        _pauli("Z", check, (int(check, 2) & least).bit_count() % 2 == 1) for check in checks
    ]
