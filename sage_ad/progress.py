"""
Time limits and progress bars, for every long run.
"""

import os
import sys
from math import inf
from typing import SupportsFloat

from tqdm import tqdm

from sage_ad.arguments import checked_real


def progress_bar(shown: bool | None) -> tqdm:
    is_watched = sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
    if os.environ.get("TQDM_DISABLE"):
        is_watched = False
    return tqdm(
        total=1,
        disable=not (is_watched if shown is None else shown),
        bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}",
        mininterval=0.2 if is_watched else 5,
        miniters=0,
        delay=1 if shown is None else 0,  # a short run at a prompt stays quiet
    )


def time_limit(seconds: SupportsFloat | None) -> float:
    limit = inf if seconds is None else checked_real(seconds, "the time limit")
    if not limit > 0:
        raise ValueError(f"the time limit must be positive, not {limit}")
    return limit
