"""
Sums over each way to split a codeword into the ones that decay and the ones that stay.

Both sums leave out the splits with an empty part, which the caller treats by itself.
"""

import numpy as np

from sage_ad.kernels.jit import kernel


def products(factors: np.ndarray) -> np.ndarray:
    """Return for each word the product of the factors at its ones, qubit 0 most significant."""
    table = np.ones(1)
    for factor in factors[::-1]:
        table = np.concatenate([table, factor * table])
    return table


@kernel
def swept(words: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return for each part the sum of the ``values`` of the parts that make it up to a word."""
    sums = np.zeros(len(values))
    for word in words:
        part = (word - 1) & word
        while part:
            sums[np.uint32(part)] += values[np.uint32(word ^ part)]
            part = (part - 1) & word
    return sums
