"""
Writing codes, for this package and for other systems.
"""

import io
import os
from typing import Protocol, runtime_checkable

import numpy as np
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import checked_choice, checked_integer
from sage_ad.atomic import write_atomically
from sage_ad.classical.code import BinaryCode, packed_words, require_valid
from sage_ad.classical.listed import BinaryCodeLike, as_binary_code
from sage_ad.files.decoding import LARGEST_FILE
from sage_ad.files.reading import FORMAT_LINE, FORMAT_VERSION, LONGEST_READ
from sage_ad.kernels.orbits import Orbits, Space

# What stands before the rows, for 0 and for 1, and after the rows.
_MATRIX_SYNTAX = {
    "sage": ("words = matrix(GF(2), [", "0", "1", "])"),
    "gap": ("words := [", "0*Z(2)", "Z(2)^0", "];"),
    "magma": ("words := Matrix(GF(2), [", "0", "1", "]);"),
}
_TEXT_FORMATS = ("words", *_MATRIX_SYNTAX, "latex")
_OUTPUT_FORMATS = (*_TEXT_FORMATS, "numpy")
_MOST_AMPLITUDES = 2**26
_LONGEST_GRAPH = 16


@runtime_checkable
class _Symmetric(Protocol):
    """A search result, which lies in a layer beside this one."""

    def symmetry_group(self) -> PermutationGroup_generic: ...


def export_code(code: BinaryCodeLike, format: str = "words", origin: str | None = None) -> str:
    r"""
    Return a code as text that :func:`~sage_ad.files.reading.read_code` reads back.

    INPUT:

    - ``code`` -- a binary code, a quantum code or a search result
    - ``format`` -- ``"words"`` (a code file), ``"sage"``, ``"gap"``, ``"magma"`` or ``"latex"``
    - ``origin`` -- where the code comes from, for a comment in a code file

    EXAMPLES::

        sage: from sage_ad import VarshamovTenengoltsCode, export_code
        sage: print(export_code(VarshamovTenengoltsCode(2)))
        # sage_ad code format 1
        # origin: Varshamov-Tenengol'ts code V_0 of length 2
        00
        11
        sage: print(export_code(VarshamovTenengoltsCode(2), "magma"))
        words := Matrix(GF(2), [
          [0, 0],
          [1, 1]
        ]);
    """
    checked_choice(format, "the format", _TEXT_FORMATS)
    binary = as_binary_code(code)
    length = checked_integer(binary.length(), "the length for a file", most=LONGEST_READ)
    width = len(_MATRIX_SYNTAX[format][1]) + 2 if format in _MATRIX_SYNTAX else 1
    if len(binary) * (width * length + (1 if format == "words" else 5)) > LARGEST_FILE - 10**4:
        raise ValueError(f"the file would be larger than the limit of {LARGEST_FILE // 10**6} MB")
    words = binary.words()
    if format == "words":
        lines = [*_header(code, origin or getattr(code, "origin", str(binary))), *words]
    elif format == "latex":
        rows = (" & ".join(words[i : i + 4]) + r" \\" for i in range(0, len(words), 4))
        lines = [r"\begin{array}{llll}", *rows, r"\end{array}"]
    else:
        opening, zero, one, closing = _MATRIX_SYNTAX[format]
        rows = (f"  [{', '.join(one if bit == '1' else zero for bit in word)}]" for word in words)
        lines = [opening, ",\n".join(rows), closing]
    return "\n".join(lines) + "\n"


def _header(code: BinaryCodeLike, origin: str) -> list[str]:
    lines = [f"{FORMAT_LINE} {FORMAT_VERSION}", "origin: " + " ".join(origin.split())]
    if isinstance(code, _Symmetric):
        generators = [g for g in code.symmetry_group().gens() if not g.is_one()]
        lines += ["symmetry: " + " ".join(map(str, g.domain())) for g in generators]
    return [f"# {line}" for line in lines]


def write_code(
    code: BinaryCodeLike,
    path: str | os.PathLike[str],
    format: str = "words",
    origin: str | None = None,
) -> None:
    """
    Write a code to a file, atomically; the arguments are those of :func:`export_code`.

    The format ``"numpy"`` writes the `K \\times 2^n` array of basis states, for ``numpy.load``.
    It may have up to `2^{26}` entries.

    EXAMPLES::

        sage: import numpy
        sage: from sage_ad import best_known_code, read_code, write_code
        sage: path = tmp_filename()
        sage: write_code(best_known_code(6), path)
        sage: read_code(path)
        Binary code of length 6 with 10 words
        sage: write_code(best_known_code(6), path, "numpy")
        sage: numpy.load(path).shape
        (5, 64)
    """
    if checked_choice(format, "the format", _OUTPUT_FORMATS) == "numpy":
        write_atomically(path, _basis_states_file(as_binary_code(code)))
    else:
        write_atomically(path, export_code(code, format, origin))


def _basis_states_file(code: BinaryCode) -> bytes:
    require_valid(code, self_complementary=True)
    length, dimension = int(code.length()), int(code.cardinality()) // 2
    if dimension << length > _MOST_AMPLITUDES:
        raise ValueError(f"an array may have 2^26 entries, not {dimension} * 2^{length}")
    words = packed_words(code)
    states = np.zeros((dimension, 2**length))
    for half in (words.array[:dimension], words.complements()[:dimension]):
        states[np.arange(dimension), half] = np.sqrt(0.5)
    stream = io.BytesIO()
    np.save(stream, states, allow_pickle=False)
    return stream.getvalue()


def conflict_graph_dimacs(n: int) -> str:
    """
    Return, in DIMACS format, the graph whose independent sets are the 1-codes of length ``n``.

    Vertex `v` is the word with the binary value `v - 1`. The length is at most 16.

    EXAMPLES::

        sage: from sage_ad import conflict_graph_dimacs
        sage: print(conflict_graph_dimacs(1))
        c Z-channel conflict graph of length 1; vertex v is the word v - 1
        p edge 2 1
        e 1 2
    """
    n = checked_integer(n, "n", 1, _LONGEST_GRAPH)
    graph, _ = Orbits(Space(n, self_complementary=False, ternary=False), []).conflict_graph()
    lines = [
        f"c Z-channel conflict graph of length {n}; vertex v is the word v - 1",
        f"p edge {2**n} {len(graph.neighbours) // 2}",
    ]
    for word, others in enumerate(np.split(graph.neighbours, graph.offsets[1:-1])):
        lines += [f"e {word + 1} {other + 1}" for other in sorted(others[others > word].tolist())]
    return "\n".join(lines) + "\n"
