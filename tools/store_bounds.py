"""
Compute bounds from nothing, and store their certificates in the package.

    python tools/store_bounds.py --decays 2 --fixed-recovery 7 8 9
"""

from argparse import ArgumentParser
from math import inf

from sage_ad.progress import progress_of
from sage_ad.proofs.bound_certificate import certificate_of
from sage_ad.proofs.bound_exact_rounding import counting_bound, falling_bounds
from sage_ad.proofs.bound_on_dimension import stored_path
from sage_ad.proofs.bound_semidefinite import Conditions

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("lengths", type=int, nargs="+")
    parser.add_argument("--decays", type=int, default=1)
    parser.add_argument("--fixed-recovery", action="store_true")
    options = parser.parse_args()
    for n in options.lengths:
        conditions = Conditions(n, options.decays, options.fixed_recovery)
        with progress_of(f"n = {n}", shown=True) as task:
            records = list(falling_bounds(conditions, counting_bound(n, options.decays), inf, task))
        if records:
            certificate_of(records[-1]).write(stored_path(conditions))
            print(f"n = {n}: K <= {records[-1]['dimension']}")
