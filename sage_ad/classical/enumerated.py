"""
The cyclic factors of any finite abelian group whose elements Sage can list.
"""

import operator
from collections.abc import Hashable
from copy import copy

from sage.all import ZZ, matrix, vector
from sage.modules.free_module_element import FreeModuleElement
from sage.structure.element import Element as SageElement
from sage.structure.element import Matrix
from sage.structure.parent import Parent


def _key(element: SageElement) -> Hashable:
    """Vectors and matrices cannot be hashed, but their entries can."""
    return tuple(element.list()) if isinstance(element, FreeModuleElement | Matrix) else element


class EnumeratedGroup:
    def __init__(self, group: Parent, is_additive: bool) -> None:
        combine = operator.add if is_additive else operator.mul
        first = next(iter(group))
        identity = first - first if is_additive else group.one()
        # Each element outside the subgroup so far is a new generator, with one relation.
        known: dict[Hashable, tuple[SageElement, tuple[int, ...]]] = {
            _key(identity): (identity, ())
        }
        relations: list[list[int]] = []
        for generator in group:
            if _key(generator) in known:
                continue
            subgroup, power, exponent = list(known.values()), generator, 1
            while _key(power) not in known:
                for element, exponents in subgroup:
                    padding = (0,) * (len(relations) - len(exponents))
                    combined = combine(element, power)
                    known[_key(combined)] = combined, (*exponents, *padding, exponent)
                power, exponent = combine(power, generator), exponent + 1
            exponents = known[_key(power)][1]
            padding = (0,) * (len(relations) - len(exponents))
            relations.append([*(-x for x in exponents), *padding, exponent])

        count = len(relations)
        diagonal, _, change = matrix(
            ZZ, [row + [0] * (count - len(row)) for row in relations]
        ).smith_form()
        factors = [
            (place, int(abs(m))) for place, m in enumerate(diagonal.diagonal()) if abs(m) > 1
        ]
        self.moduli = [m for _, m in factors]
        self._residues, self._elements = {}, {}
        for key, (element, exponents) in known.items():
            changed = vector(ZZ, [*exponents, *[0] * (count - len(exponents))]) * change
            residues = tuple(int(changed[place]) % m for place, m in factors)
            self._residues[key], self._elements[residues] = residues, element

    def residues_of(self, element: SageElement) -> tuple[int, ...]:
        return self._residues[_key(element)]

    def element_of(self, _: Parent, residues: tuple[int, ...]) -> SageElement:
        element = self._elements[residues]
        return copy(element) if isinstance(element, FreeModuleElement | Matrix) else element
