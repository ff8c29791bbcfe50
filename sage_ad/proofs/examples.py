"""
The paper's examples, table and remarks, each rebuilt and compared with what is printed.
"""

from itertools import combinations, permutations

from sage.all import GF, QQ, matrix

from sage_ad.certificates.argument import known
from sage_ad.certificates.prose import abridged
from sage_ad.classical.code import AsymmetricCode
from sage_ad.classical.constantin_rao import ConstantinRaoCode, best_constantin_rao_code
from sage_ad.classical.exhaustion import confused
from sage_ad.classical.ternary_code import TernaryCode, cyclic_ternary_code
from sage_ad.classical.ternary_maps import ternary_complement
from sage_ad.proofs import printed_in_paper as printed
from sage_ad.proofs.bound_integer_programme import upper_bound
from sage_ad.proofs.census import CROSS_CHECK, census, least_weight
from sage_ad.proofs.steps import Steps, checked, every
from sage_ad.quantum.css import best_css_code
from sage_ad.quantum.distance_three import DISTANCE_THREE_LENGTHS, distance_three_code
from sage_ad.quantum.self_complementary import AmplitudeDampingCode

_EXAMPLE_3_LAST_ROW = ["10010010", "01100001", "10011110", "01101101"]


def _code_of_example_1() -> AsymmetricCode:
    generators = matrix(GF(2), [list(map(int, word)) for word in printed.EXAMPLE_1_GENERATORS])
    half = AsymmetricCode(generators.row_space()).words() + printed.EXAMPLE_1_PAIRS
    return AsymmetricCode(half + [ternary_complement(word, 8) for word in half])


def _code_of_example_3() -> TernaryCode:
    return TernaryCode(matrix(GF(3), printed.EXAMPLE_3_GENERATORS))


def _reordering(source: list[str], target: list[str]) -> tuple[int, ...] | None:
    """Return the first order in which to read the coordinates of ``source`` to get ``target``."""
    wanted = set(target)
    for order in permutations(range(len(source[0]))):
        if len(source) == len(wanted) and all(
            "".join(w[i] for i in order) in wanted for w in source
        ):
            return tuple(i + 1 for i in order)
    return None


def example_1() -> Steps:
    code = _code_of_example_1()
    yield checked(
        "The printed words form a self-complementary 1-code of $32$ words, so $K = 16$.",
        code.is_self_complementary() and code.corrects_one_decay() and len(code) == 32,
    )
    order = _reordering(ConstantinRaoCode([3, 3]).words(), code.words())
    yield checked(
        rf"It is $C_0$ over $\mathbb{{Z}}_3^2$, with the coordinates read in the order ${order}$.",
        order,
    )
    quantum = AmplitudeDampingCode(code)
    yield checked(
        f"Its enumerator is ${', '.join(printed.EXAMPLE_1_ENUMERATOR)}$, and it is not additive.",
        quantum.weight_enumerator() == list(map(QQ, printed.EXAMPLE_1_ENUMERATOR))
        and not quantum.is_additive(),
    )
    yield checked(
        "The best CSS code of Theorem 1 at $n = 8$ has $K = 8$.", best_css_code(8).dimension() == 8
    )


def example_2() -> Steps:
    code = AsymmetricCode(printed.EXAMPLE_2)
    yield checked(
        "The four words are a 1-code, and meet the upper bound at $n = 4$.",
        code.corrects_one_decay() and len(code) == upper_bound(4, classical=True).size,
    )
    image = code.ternary_image([(1, 2), (3, 4)])
    yield checked(r"Their ternary image is $\{00\}$.", image.words() == ["00"])


def example_3(last_row: list[str] = _EXAMPLE_3_LAST_ROW) -> Steps:
    ternary = _code_of_example_3()
    distance = least_weight(ternary.linear_code())
    yield checked(
        "The words $0111$ and $1012$ generate a $[4, 2, 3]$ code.",
        (len(ternary), distance) == (9, 3),
    )
    image = ternary.binary_image()
    yield checked(
        f"Its binary image is the printed list with the last row ${', '.join(last_row)}$: a "
        "1-code.",
        image == AsymmetricCode(printed.EXAMPLE_3[:-4] + last_row) and image.corrects_one_decay(),
    )
    witness = AsymmetricCode(printed.EXAMPLE_3).confusion_witness()
    yield checked(f"The list as printed is no 1-code: {witness and confused(witness)}.", witness)
    first = _code_of_example_1()
    order = _reordering(first.words(), image.words())
    yield checked(
        "The image is another set of words than Example 1, and is Example 1 with its coordinates "
        f"read in the order ${order}$.",
        order and first != image,
    )


def example_4() -> Steps:
    ternary = TernaryCode(printed.EXAMPLE_4_TERNARY, bits=1)
    yield checked(
        r"The six words correct one error of $Z \times T^3$.", ternary.corrects_one_error()
    )
    image = ternary.binary_image()
    yield checked(
        "Their binary image is the $16$ printed words: a 1-code, and not self-complementary.",
        image == AsymmetricCode(printed.EXAMPLE_4)
        and image.corrects_one_decay()
        and not image.is_self_complementary(),
    )


def example_5() -> Steps:
    yield checked(
        r"The code $\{000, 111, 222\}$ is self-complementary, and $222$ is the complement of "
        "$111$.",
        TernaryCode(printed.EXAMPLE_5).is_self_complementary()
        and ternary_complement("111") == "222",
    )


def example_6() -> Steps:
    image = _code_of_example_1().ternary_image([(1, 2), (3, 4), (5, 6), (7, 8)]).linear_code()
    rows = ["".join(map(str, row)) for row in image.generator_matrix().echelon_form()]
    yield checked(
        f"The image of Example 1 is the linear $[4, 2, 3]$ code generated by ${', '.join(rows)}$.",
        (image.dimension(), least_weight(image)) == (2, 3),
    )
    yield checked(
        "That is not the code of $0111$ and $1012$; Example 3 gives the reordering between them.",
        TernaryCode(image) != _code_of_example_3(),
    )


def example_7() -> Steps:
    code = TernaryCode(printed.EXAMPLE_7, bits=1)
    yield checked(
        r"The code $\{000, 100, 011, 122\}$ is self-complementary.", code.is_self_complementary()
    )
    witness = code.confusion_witness()
    yield checked(
        f"It shows the definition only, and corrects no error: {witness and confused(witness)}.",
        witness,
    )


def cyclic_codes() -> Steps:
    images = (cyclic_ternary_code(words).binary_image() for words in printed.CYCLIC_GENERATORS)
    yield every(
        "Each printed list of generators gives a code with $K = 47$",
        (AmplitudeDampingCode(image).dimension() == 47 for image in images),
    )


def constantin_rao_column() -> Steps:
    yield every(
        "For $n = 4$ to $16$, the paper's code was listed and verified, and has the printed $K$",
        (
            AmplitudeDampingCode(AsymmetricCode(best_constantin_rao_code(n))).dimension()
            == printed.printed_dimensions(n)["constantin_rao"]
            for n in printed.TABLE_ROWS
        ),
    )


def additive_column() -> Steps:
    additive = {n: distance_three_code(n) for n in DISTANCE_THREE_LENGTHS}
    yield every(
        "For $n = 5$ to $16$, a stabilizer code of the printed $K$ was found, with distance $3$, "
        "and corrects one decay",
        (
            code.dimension() == printed.printed_dimensions(n)["gf4"]
            and code.distance() == 3
            and code.knill_laflamme()
            for n, code in additive.items()
        ),
    )
    gains = {
        n: best_constantin_rao_code(n).cardinality() // 2 - code.dimension()
        for n, code in additive.items()
    }
    yield every(
        "The paper's code is as large at $n = 5$, and larger from $6$ to $16$",
        (gain == 0 if n == 5 else gain > 0 for n, gain in gains.items()),
    )
    yield known("That no stabilizer code of distance $3$ is larger is not checked here.")


def css_column(left_out: tuple[int, ...] = (1, 2)) -> Steps:
    ours = {n: int(best_css_code(n).dimension()) for n in printed.TABLE_ROWS}
    differing = {n: k for n, k in ours.items() if k != printed.printed_dimensions(n)["css"]}
    yield checked(
        "For $n = 4$ to $16$ the codes built have the printed $K$, but for $1, 2, 128, 256$ at "
        "$n = 5, 6, 13, 14$, where twice that is printed.",
        differing == {5: 1, 6: 2, 13: 128, 14: 256}
        and all(2 * k == printed.printed_dimensions(n)["css"] for n, k in differing.items()),
    )
    yield known(
        "The printed $K$ would need $n$ distinct nonzero columns of $r$ bits that add up to zero, "
        "with $n = 2^r - 3$ or $2^r - 2$."
    )
    columns = {r: [column for column in GF(2) ** r if column] for r in (3, 4)}
    yield every(
        "For $r = 3$ and $4$, no way to leave out one or two columns gives that",
        (
            sum(column) != sum(omitted)
            for column in columns.values()
            for count in left_out
            for omitted in combinations(column, count)
        ),
    )


def special_case(moduli: tuple[int, ...] = (2, 2, 2)) -> Steps:
    yield known(
        "Theorems 6 and 7 and Fact 8 cover even $n$, cyclic groups and the shortened codes."
    )
    yield checked(
        r"The code of Fact 2 at $n = 7$, $C_0$ over $\mathbb{Z}_2^3$, has no ternary form under "
        "any pairing.",
        not AsymmetricCode(ConstantinRaoCode(moduli)).has_ternary_form(),
    )
    yield every(
        f"{CROSS_CHECK}: the certificates agree with exhaustion on which $C_g$ have ternary form",
        (
            ConstantinRaoCode(case.moduli, case.g).has_ternary_form()
            == case.code.has_ternary_form()
            for case in census()
        ),
    )


def additivity() -> Steps:
    additive = [
        n for n in range(4, 17) if AmplitudeDampingCode(best_constantin_rao_code(n)).is_additive()
    ]
    yield checked(
        f"For $n = 4$ to $16$, the paper's code is additive just at $n = {abridged(additive)}$.",
        additive == [4, 5, 7, 15],
    )


def best_classical_codes() -> Steps:
    code = TernaryCode(["000", "111", "122", "212", "221"]).binary_image()
    yield checked(
        r"At $n = 6$ the image of $\{000, 111, 122, 212, 221\}$ is a 1-code of $12$ words, and "
        "every Constantin-Rao code has at most $10$.",
        code.corrects_one_decay()
        and (len(code), max(case.size for case in census() if case.n == 6)) == (12, 10),
    )
