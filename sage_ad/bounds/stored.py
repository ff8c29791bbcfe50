"""
The certificates of bounds that come with the package. Each is checked before it is used.
"""

from functools import lru_cache
from pathlib import Path

from sage_ad import check_certificate, package_data
from sage_ad.bounds.ruling_out import bound_record, counting_record
from sage_ad.bounds.semidefinite import Conditions
from sage_ad.certificates.certificate import Record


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
