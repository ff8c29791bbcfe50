"""
Equivalence of binary codes under permutations of the coordinates, and their automorphisms.

Sage's partition refinement for nonlinear binary codes does the search (R. L. Miller's, after B. D.
McKay's method for graphs). It is given only some words: those of a few weights, which any
permutation keeps. Weights are added until each automorphism of those words is one of the whole
code. Then all permutations that take them to another code's give the same image of the whole, so
it is enough to try one.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Protocol, Self, TypeAlias

import numpy as np
from sage.all import GF, PermutationGroup, SymmetricGroup, matrix
from sage.groups.perm_gps.partn_ref.refinement_binary import NonlinearBinaryCodeStruct
from sage.groups.perm_gps.permgroup import PermutationGroup_generic
from sage.groups.perm_gps.permgroup_element import PermutationGroupElement

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.classical.words import HoldsBinaryCode
from sage_ad.kernels.packed_words import PackedWords, permuted
from sage_ad.progress import may_take_long

LONGEST_PERMUTED, MOST_PERMUTED = 62, 2**20
Images = list[int]  # of the coordinates, from 0
PermutationLike: TypeAlias = PermutationGroupElement | list[int] | tuple[int, ...] | str


class Permuted(Protocol):
    """What the permutations act on: a code's words, or its states."""

    length: int

    def automorphisms(self) -> list[Images]: ...
    def complemented(self) -> Self: ...
    def images_in(self, other: Self) -> Images | None: ...


class PermutedWords:
    def __init__(self, words: PackedWords) -> None:
        self.length, self._words = words.length, words

    def automorphisms(self) -> list[Images]:
        return _telling_weights(self._words)[1]

    def complemented(self) -> "PermutedWords":
        return PermutedWords(PackedWords(self._words.complements()[::-1], self.length))

    def images_in(self, other: "PermutedWords") -> Images | None:
        return equivalence_of(self._words, other._words)


class Symmetries:
    """The part of a binary or a quantum code that permutes its coordinates."""

    def _words_to_permute(self) -> PackedWords | None:
        raise NotImplementedError("a code hands over its words, after check_permutable")

    def _states_to_permute(self) -> Permuted:
        raise ValueError(
            f"the {self} is a binary code, and the other is a quantum code that has no words; "
            "compare two quantum codes"
        )

    @may_take_long
    def automorphism_group(self, complement: bool = False) -> PermutationGroup_generic:
        """
        Return the group of the permutations of the coordinates `1, ..., n` that keep the code.

        A permutation `p` moves the bit at coordinate `i` to `p(i)`; qubit `i - 1` is coordinate
        `i`. The length is at most 62, with at most `2^{20}` words. A quantum code that is not
        self-complementary may have `2^{22}` nonzero entries in its projector.

        INPUT:

        - ``complement`` -- also allow complementing all words. The group then acts on two more
          points, `n + 1` and `n + 2`, which an element exchanges if it complements

        OUTPUT: a Sage permutation group

        EXAMPLES::

            sage: from sage_ad import ConstantinRaoCode
            sage: ConstantinRaoCode([3, 3]).automorphism_group().order()
            48
            sage: ConstantinRaoCode([3, 3]).automorphism_group(complement=True).order()
            96
        """
        check_flags(complement=complement)
        (permuted_code,) = _permuted([self])
        generators = permuted_code.automorphisms()
        if complement:
            mirror = permuted_code.images_in(permuted_code.complemented())
            generators = [_extended(generator, complements=False) for generator in generators]
            generators += [] if mirror is None else [_extended(mirror, complements=True)]
        points = range(1, permuted_code.length + (3 if complement else 1))
        return PermutationGroup(
            [[i + 1 for i in generator] for generator in generators], domain=points
        )

    @may_take_long
    def equivalence(
        self, other: "Symmetries", complement: bool = False
    ) -> PermutationGroupElement | None:
        """
        Return a permutation of the coordinates that takes this code to the other, or ``None``.

        See :meth:`automorphism_group` for how it acts, and for the limits.

        INPUT:

        - ``other`` -- a binary code, a quantum code or a search result
        - ``complement`` -- also allow complementing all words. The permutation then has two more
          points, which it exchanges only if no equivalence does without complementing

        OUTPUT: a Sage permutation, or ``None``

        EXAMPLES::

            sage: from sage_ad import AsymmetricCode, best_known_code, reference_codes
            sage: ours, leung = best_known_code(4), reference_codes.leung()
            sage: ours == leung, ours.equivalence(leung)
            (False, (2,3,4))
            sage: AsymmetricCode(["000", "011"]).equivalence(AsymmetricCode(["111", "100"]), True)
            (4,5)
        """
        check_flags(complement=complement)
        code = other
        if isinstance(other, HoldsBinaryCode) and not isinstance(other, Symmetries):
            code = other.classical_code()
        if not isinstance(code, Symmetries):
            raise TypeError(f"the other code must be a binary or a quantum code, not {other!r}")
        ours, theirs = _permuted([self, code])
        images = ours.images_in(theirs)
        if complement and images is not None:
            images = _extended(images, complements=False)
        elif complement and (mirror := ours.complemented().images_in(theirs)) is not None:
            images = _extended(mirror, complements=True)
        return None if images is None else SymmetricGroup(len(images))([i + 1 for i in images])

    def is_equivalent(self, other: "Symmetries", complement: bool = False) -> bool:
        """
        Return whether a permutation of the coordinates takes this code to the other.

        INPUT:

        - ``other`` -- a binary code, a quantum code or a search result
        - ``complement`` -- also allow complementing all words

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import ConstantinRaoCode, binary_image
            sage: ConstantinRaoCode([3, 3]).is_equivalent(binary_image(codes.HammingCode(GF(3), 2)))
            True
            sage: ConstantinRaoCode([8]).is_equivalent(ConstantinRaoCode([2, 4]))
            False
        """
        check_flags(complement=complement)
        return self.equivalence(other, complement) is not None


def _permuted(codes: list[Symmetries]) -> list[Permuted]:
    """Return the words of each code; or the states of each, if one has no words."""
    words = [code._words_to_permute() for code in codes]
    if any(found is None for found in words):
        return [code._states_to_permute() for code in codes]
    return [PermutedWords(found) for found in words if found is not None]


def check_permutable(length: int, size: Callable[[], int]) -> None:
    """Refuse a code that is too large. One that is too long is not even counted."""
    checked_integer(length, "the length for equivalence and automorphisms", most=LONGEST_PERMUTED)
    if size() > MOST_PERMUTED:
        raise ValueError(f"equivalence and automorphisms need at most 2^20 words, not {size()}")


def checked_images(permutation: PermutationLike, length: int) -> Images:
    """Take a Sage permutation, cycles, or a list of the images of 1, ..., n."""
    # Two more points say whether it complements, which fixes each basis state.
    for points in (length, length + 2):
        with suppress(TypeError, ValueError, KeyError, AssertionError):
            element = SymmetricGroup(points)(permutation)
            images = [int(element(i)) - 1 for i in range(1, length + 1)]
            if max(images) < length:
                return images
    raise ValueError(f"{permutation!r} is no permutation of 1, ..., {length}")


def _extended(images: Images, complements: bool) -> Images:
    n = len(images)
    return [*images, n + 1, n] if complements else [*images, n, n + 1]


def _structure(words: np.ndarray, length: int) -> NonlinearBinaryCodeStruct:
    bits = words[:, None] >> np.arange(length)[::-1] & 1
    return NonlinearBinaryCodeStruct(matrix(GF(2), len(words), length, bits.ravel().tolist()))


def _by_weight(words: PackedWords) -> dict[int, np.ndarray]:
    """Return the words of each weight, the rarest weight first."""
    weights = words.weights()
    present, counts = np.unique(weights, return_counts=True)
    return {int(w): words.array[weights == w] for w in present[np.argsort(counts, kind="stable")]}


def _weights_not_kept(classes: dict[int, np.ndarray], generators: list[Images]) -> Iterator[int]:
    for weight, of_weight in classes.items():
        if any((np.sort(permuted(of_weight, images)) != of_weight).any() for images in generators):
            yield weight


def _telling_weights(words: PackedWords) -> tuple[list[int], list[Images]]:
    """Return weights whose words have just the code's automorphisms, and generators of those."""
    classes = _by_weight(words)
    chosen = [next(iter(classes))]
    while True:
        structure = _structure(np.concatenate([classes[w] for w in chosen]), words.length)
        generators = [list(map(int, generator)) for generator in structure.automorphism_group()[0]]
        if (weight := next(_weights_not_kept(classes, generators), None)) is None:
            return chosen, generators
        chosen.append(weight)


def equivalence_of(source: PackedWords, target: PackedWords) -> Images | None:
    ours, theirs = _by_weight(source), _by_weight(target)
    sizes = [
        {weight: len(of_weight) for weight, of_weight in side.items()} for side in (ours, theirs)
    ]
    if source.length != target.length or sizes[0] != sizes[1]:
        return None
    if np.array_equal(source.array, target.array):
        return list(range(source.length))
    chosen, _ = _telling_weights(source)
    first, second = (
        _structure(np.concatenate([side[w] for w in chosen]), source.length)
        for side in (ours, theirs)
    )
    if (found := first.is_isomorphic(second)) is False:
        return None
    images = list(map(int, found))
    return images if np.array_equal(np.sort(permuted(source.array, images)), target.array) else None
