"""
Hot loops on packed words, in numpy and numba. Private to the package.

Nothing here imports Sage, so a search worker starts fast and needs none. A word of
length `n` is an integer whose most significant bit is coordinate 1.
"""
