"""A subgroup or a quotient gives a Constantin-Rao code in the user's own elements."""

import pickle
from itertools import combinations

import pytest
from sage import all as sage
from sage.groups.abelian_gps.abelian_group_gap import AbelianGroupGap

from sage_ad import ConstantinRaoCode


def test_the_subgroup_of_index_3_in_the_cyclic_group_of_order_45():
    group = sage.AbelianGroup([45])
    subgroup = group.subgroup([group.gen() ** 3])
    code = ConstantinRaoCode(subgroup, subgroup.gen(0))
    assert (code.cardinality(), code.group_element()) == (1091, group.gen() ** 3)
    assert set(code.coordinates()) == {group.gen() ** k for k in range(3, 45, 3)}


def multiplicative(group, *exponents):
    """Return a subgroup, an element of it, and an element of the group that lies outside it."""
    a, b = group.gens()
    generators = [a**i * b**j for i, j in exponents]
    return group.subgroup(generators), generators[0], a


def additive():
    group = sage.AdditiveAbelianGroup([4, 6])
    a, b = group.gens()
    return group.submodule([a + b]), a + b, a


def in_gap():
    group = sage.libgap.CyclicGroup(24)
    (a,) = group.MinimalGeneratingSet()
    return sage.libgap.Subgroup(group, [a**2]), a**2, a


def subspace():
    space = sage.GF(3) ** 3
    return space.subspace([[1, 1, 0], [0, 1, 2]]), space([1, 2, 2]), space([1, 0, 0])


def quotient_space():
    space = sage.GF(3) ** 3
    return space / space.subspace([[1, 1, 0]]), space([1, 0, 2]), None


def additive_quotient():
    group = sage.AdditiveAbelianGroup([36])
    return group / group.submodule([12 * group.gen(0)]), group.gen(0), None


def quotient_in_gap():
    group = AbelianGroupGap([4, 6])
    a, b = group.gens()
    return group.quotient(group.subgroup([a**2])), a * b, None


CASES = {
    "one generator": lambda: multiplicative(sage.AbelianGroup([4, 6]), (1, 1)),
    "dependent generators": lambda: multiplicative(sage.AbelianGroup([4, 6]), (2, 0), (1, 1)),
    "not cyclic": lambda: multiplicative(sage.AbelianGroup([4, 6]), (2, 1), (0, 3), (0, 0)),
    "units": lambda: multiplicative(sage.Zmod(35).unit_group(), (1, 1)),
    "through GAP": lambda: multiplicative(AbelianGroupGap([4, 6]), (1, 1), (2, 0)),
    "permutations": lambda: multiplicative(
        sage.PermutationGroup(["(1,2,3,4)", "(5,6,7,8)"]), (1, 1), (2, 0)
    ),
} | {
    make.__name__: make
    for make in (additive, in_gap, subspace, quotient_space, additive_quotient, quotient_in_gap)
}


@pytest.mark.parametrize("kind", CASES)
def test_the_words_solve_the_equation_in_the_users_group(kind):
    group, g, outside = CASES[kind]()
    code = ConstantinRaoCode(group, g)
    labels, target = code.coordinates(), code.group_element()
    is_additive = code.group() in sage.CommutativeAdditiveGroups()
    # Quotients and GAP's groups hold the user's element in a form of their own.
    assert target == (code.group()(g) if outside is None or kind == "in_gap" else g)
    for size in (1, 2, 3):
        for ones in combinations(range(len(labels)), size):
            first, *others = (labels[i] for i in ones)
            total = sum(others, first) if is_additive else sage.prod(others, first)
            word = [int(i in ones) for i in range(len(labels))]
            assert (word in code) == (total == target)
    assert ConstantinRaoCode(group, target, labels) == code == pickle.loads(pickle.dumps(code))
    if outside is not None:
        with pytest.raises(ValueError, match="g must be an element"):
            ConstantinRaoCode(group, outside)


def test_a_subgroup_of_units_takes_a_residue():
    units = sage.Zmod(35).unit_group()
    unit = sage.prod(units.gens())
    assert ConstantinRaoCode(units.subgroup([unit]), unit.value()).group_element() == unit


def test_exponents_in_a_subgroup_are_not_taken_for_those_in_the_group():
    group = sage.AbelianGroup([4, 6])
    subgroup = group.subgroup([sage.prod(group.gens())])
    own = subgroup([1, 2])
    assert ConstantinRaoCode(subgroup, own) == ConstantinRaoCode(subgroup, (1, 2))
    with pytest.raises(ValueError, match="g must be an element"):
        ConstantinRaoCode(group, own)
