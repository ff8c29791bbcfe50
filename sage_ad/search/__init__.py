"""
Searches for large codes: heuristic, under symmetry groups, and exact.
"""
