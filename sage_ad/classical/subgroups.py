"""
A subgroup of Sage's ``AbelianGroup`` as a sum of cyclic groups.

Its generators are elements of the ambient group. Sage also gives it elements of its own, which are
exponents in its cyclic factors, but no map between the two. The Smith form gives that map.
"""

from math import prod

from sage.all import ZZ, diagonal_matrix, factor, matrix, vector
from sage.groups.abelian_gps.abelian_group import AbelianGroup_subgroup
from sage.structure.element import Element


class CyclicFactors:
    """The factors of prime power order, which rise as in the subgroup's ``gens_orders``."""

    def __init__(self, subgroup: AbelianGroup_subgroup) -> None:
        self._ambient = subgroup.ambient_group()
        relations = diagonal_matrix(ZZ, self._ambient.gens_orders()).row_module()
        generators = relations.ambient_module().span([g.list() for g in subgroup.gens()])
        self._module = (generators + relations) / relations
        orders = self._module.invariants()
        self._factors = sorted(
            (p**k, place) for place, order in enumerate(orders) for p, k in factor(order)
        )
        rows = []
        for power, place in self._factors:
            # By the Chinese remainder theorem, this is 1 in its own factor and 0 in the others.
            cofactor = orders[place] // power
            multiple = cofactor * cofactor.inverse_mod(power)
            rows.append(multiple * self._module.smith_form_gens()[place].lift())
        self._exponents = matrix(ZZ, rows)

    def residues_of(self, element: Element) -> list[int]:
        if element.parent() is not self._ambient:
            return list(element.exponents())
        in_smith_form = self._module(self._module.V()(element.list())).vector()
        return [in_smith_form[place] % power for power, place in self._factors]

    def element_of(self, _: AbelianGroup_subgroup, residues: tuple[int, ...]) -> Element:
        """Return an element of the ambient group, as the subgroup's generators are."""
        exponents = vector(residues) * self._exponents
        powers = (g**k for g, k in zip(self._ambient.gens(), exponents, strict=True))
        return prod(powers, start=self._ambient.one())
