"""
Upper bounds on the dimension of a code of any form. A stored one is checked before it is used.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from sage.all import Integer
from sage.structure.sage_object import SageObject

from sage_ad import check_certificate, package_data
from sage_ad.arguments import check_flags, checked_integer
from sage_ad.certificates.certificate import Record
from sage_ad.certificates.prose import as_plain_text
from sage_ad.check_certificate import LONGEST_COUNTED
from sage_ad.clock import now, time_limit
from sage_ad.interrupts import stoppable
from sage_ad.progress import progress_of
from sage_ad.proofs.bound_certificate import BoundCertificate, certificate_of, statement
from sage_ad.proofs.bound_exact_rounding import bound_record, counting_record, falling_bounds
from sage_ad.proofs.bound_semidefinite import Conditions

LONGEST_PROGRAMME = 16  # there, one value of K takes minutes and 1 GB


@dataclass(frozen=True, repr=False)
class DimensionBound(SageObject):
    """
    No code on ``length`` qubits that corrects so many ``decays`` is larger than ``dimension``.

    With ``fixed_recovery``, that is for the stricter conditions. The ``method`` is
    ``"semidefinite"`` or ``"counting"``. If ``stopped_by`` is ``"time"`` or ``"interrupt"``, and
    not ``None``, the bound holds but the programme may give a lower one.

    EXAMPLES::

        sage: from sage_ad import dimension_bound
        sage: bound = dimension_bound(8)
        sage: bound.dimension, bound.method, bound.stopped_by
        (19, 'semidefinite', None)
    """

    length: Integer
    decays: Integer
    fixed_recovery: bool
    dimension: Integer
    method: str
    stopped_by: str | None
    _certificate: BoundCertificate
    _text: str

    def _repr_(self) -> str:
        return self._text

    def certificate(self) -> BoundCertificate:
        """
        Return the proof of the bound, which can be written out for the stand-alone checker.

        OUTPUT: a :class:`BoundCertificate`

        EXAMPLES::

            sage: from sage_ad import dimension_bound
            sage: dimension_bound(6, decays=2).certificate().check()
            True
        """
        return self._certificate


def dimension_bound(
    n: int, decays: int = 1, fixed_recovery: bool = False, seconds: float | None = None
) -> DimensionBound:
    r"""
    Return the largest dimension `K` that is not ruled out for a code of any form on ``n`` qubits.

    The bound holds for every subspace that meets the conditions of :func:`knill_laflamme`. Those
    are necessary for an infidelity `O(\gamma^{t+1})` from states that do not depend on `\gamma`.
    It says nothing of a code that is tuned to one `\gamma`, or of a recovery that may fail.

    INPUT:

    - ``n`` -- the number of qubits, at most 10000. Past 16 the semidefinite programme is refused,
      and the answer is the counting bound `2^n / \sum_{j \le t} \binom{n}{j}`
    - ``decays`` -- the number `t` of decays to correct
    - ``fixed_recovery`` -- whether one recovery must serve for all rates, which may differ by qubit
    - ``seconds`` -- a limit on the time for a bound that is not stored. After it, or Ctrl-C, the
      answer is the least bound that has been certified

    OUTPUT: a :class:`DimensionBound`, whose certificate was checked in exact arithmetic

    EXAMPLES::

        sage: from sage_ad import dimension_bound
        sage: dimension_bound(6, decays=2)
        A code of any form on 6 qubits that corrects 2 decays has K <= 1 (by a semidefinite
        programme)
        sage: [dimension_bound(n).dimension for n in range(3, 10)]
        [1, 2, 3, 6, 10, 19, 35]
        sage: dimension_bound(7, decays=2, fixed_recovery=True).dimension
        1
        sage: dimension_bound(31).method
        'counting'
    """
    check_flags(fixed_recovery=fixed_recovery)
    conditions = Conditions(
        checked_integer(n, "n", 1, LONGEST_COUNTED),
        checked_integer(decays, "the number of decays", 1),
        bool(fixed_recovery),
    )
    deadline, stopped_by = now() + time_limit(seconds), None
    with stoppable(), progress_of("dimension_bound") as task:
        record = known_record(conditions)
        if conditions.length <= LONGEST_PROGRAMME and not stored_path(conditions).exists():
            try:
                for lower in falling_bounds(conditions, record["dimension"], deadline, task):
                    record = lower
            except TimeoutError:
                stopped_by = "time"
            except KeyboardInterrupt:
                stopped_by = "interrupt"
    return _bound_of(record, stopped_by)


def _bound_of(record: Record, stopped_by: str | None) -> DimensionBound:
    text = as_plain_text(statement(record))
    if stopped_by:
        text += f"; stopped by {stopped_by}, so the programme may give less"
    if record["length"] > LONGEST_PROGRAMME:
        text += f"; the semidefinite programme is refused past n = {LONGEST_PROGRAMME}"
    return DimensionBound(
        length=Integer(record["length"]),
        decays=Integer(record["decays"]),
        fixed_recovery=record["fixed_recovery"],
        dimension=Integer(record["dimension"]),
        method=record["bound"]["method"],
        stopped_by=stopped_by,
        _certificate=certificate_of(record),
        _text=text,
    )


def stored_path(conditions: Conditions) -> Path:
    length, decays, fixed_recovery = conditions
    # For one decay, the two kinds of recovery have the same conditions.
    kind = "fixed" if fixed_recovery and decays > 1 else "decays"
    return package_data.BOUNDS_FOLDER / f"{kind}{decays}-{length:02}.json"


def known_record(conditions: Conditions) -> Record:
    """Return the least bound that needs no solver. One for weaker conditions holds too."""
    length, decays, fixed_recovery = conditions
    paths = dict.fromkeys(
        stored_path(Conditions(length, fewer, is_fixed))
        for fewer in range(min(decays, length), 0, -1)
        for is_fixed in (fixed_recovery, False)
    )
    least, source = counting_record(conditions), None
    for path, text in ((path, path.read_bytes()) for path in paths if path.exists()):
        if (record := _stated(path, text, conditions))["dimension"] < least["dimension"]:
            least, source = record, (path, text)
    return _checked(*source, conditions) if source else least


def _stated(path: Path, text: bytes, conditions: Conditions) -> Record:
    with package_data.fields_of(path, text) as fields:
        return bound_record(conditions, int(fields["dimension"]), fields["bound"])


@lru_cache(maxsize=128)
def _checked(path: Path, text: bytes, conditions: Conditions) -> Record:
    record = _stated(path, text, conditions)
    with package_data.blaming(path):
        check_certificate.check(record)
    return record
