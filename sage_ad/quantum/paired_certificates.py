"""
The certificate of a paired code, which lists no errors.
"""

from sage.structure.sage_object import SageObject

from sage_ad.certificates.argument import found, known
from sage_ad.certificates.certificate import Certificate, claim_on_decays
from sage_ad.quantum.paired_columns import AlternantColumns


def decays_by_designed_distance(
    code: SageObject, columns: AlternantColumns, decays: int
) -> Certificate:
    """Return the certificate for at most as many decays as the columns were made for."""
    t, length = columns.decays, int(code.length())
    pairs, checks = len(columns.points) // 2, len(columns.rows)
    factor = "$w(a) = 1/g(a)^2$ for the Goppa polynomial $g$" if columns.goppa else "$w(a) = a$"
    idle = f" The last ${length - pairs}$ of the qubits stay in the state $0$."
    steps = (
        found(
            f"The ${2 * pairs}$ points $a$ of $GF({2**columns.degree})$ are distinct. Each has "
            f"the column of the $w(a) a^j$ for $j < {2 * t}$, with {factor}, which is never $0$."
        ),
        known(
            f"Any ${2 * t}$ columns are independent, by Vandermonde's determinant. So the sums of "
            f"at most ${t}$ columns are distinct."
        ),
        found(
            f"The columns have ${checks}$ independent binary rows. They are the syndromes of $X$ "
            f"and of $Y$ on ${pairs}$ qubits, for ${checks}$ generators that commute. These fix a "
            f"space of dimension $2^{{{pairs - checks}}}$." + (idle if length > pairs else "")
        ),
        known(
            "As $Z$ is $XY$ up to a phase, the syndrome names each Pauli error whose effective "
            f"weight is at most ${t}$, where $X$ and $Y$ count $1$ and $Z$ counts $2$."
        ),
        known(
            r"A decay is $(X + iY)/2$. So a product of $e$ decays and $s$ operators $Z$, with "
            rf"$e + 2s \le {decays}$, is a sum of such errors. Under damping alone, one noiseless "
            r"recovery for all rates up to $\gamma$ has the infidelity "
            rf"$O(\gamma^{{{decays + 1}}})$."
        ),
    )
    claim = claim_on_decays(decays)
    return Certificate(code, claim, True, "designed distance", steps, decays=decays)
