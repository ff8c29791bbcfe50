"""
Figures and words exactly as arXiv:0907.5149 prints them, misprints included.
"""

# Table I: K for the columns GF(4), CSS, Lang-Shor, Constantin-Rao and GF(3).
_TABLE_COLUMNS = ("gf4", "css", "lang_shor", "constantin_rao", "gf3")
_TABLE_ROWS = {
    4: (1, 1, 2, 2, 2),
    5: (2, 2, 2, 2, 2),
    6: (2, 4, 5, 5, 5),
    7: (2, 8, 8, 8, 8),
    8: (8, 8, 12, 16, 16),
    9: (8, 16, 18, 23, 24),
    10: (16, 32, 41, 47, 49),
    11: (32, 64, 78, 86, 89),
    12: (64, 128, 146, 158, 168),
    13: (128, 256, 273, 274, 291),
    14: (256, 512, 515, 548, 572),
    15: (512, 1024, 931, 1024, None),
    16: (1024, 1024, 1716, 1928, None),
}
_FOUND_OUTSIDE_THE_TABLE = {9: 26, 10: 51}

_EXAMPLE_1_GENERATORS = ["00000011", "00001100", "00110000"]
_EXAMPLE_1_PAIRS = "10100001 10101101 10000110 10110110 01100100 01100111 00101010 11101010".split()
_EXAMPLE_1_ENUMERATOR = "1 0 1/4 0 9/2 0 9/4 0 8".split()
_EXAMPLE_2 = ["0000", "1100", "0011", "1111"]
_EXAMPLE_3_GENERATORS = [[0, 1, 1, 1], [1, 0, 1, 2]]
_EXAMPLE_3 = """
    00000000 00000011 00001100 00001111  00110000 00110011 00111100 00111111
    11000000 11000011 11001100 11001111  11110000 11110011 11111100 11111111
    00010101 00101010 11010101 11101010  01000110 10001001 01110110 10111001
    01011000 10100100 01011011 10100111  10010001 01100010 10011101 01101110
""".split()
_EXAMPLE_4_TERNARY = ["0000", "0111", "0222", "1012", "1120", "1201"]
_EXAMPLE_4 = """
    0000000 0000011 0001100 0001111  0110000 0110011 0111100 0111111
    0010101 0101010 1000110 1110110  1011000 1011011 1100001 1101101
""".split()
_EXAMPLE_5 = ["000", "111", "222"]
_EXAMPLE_7 = ["000", "100", "011", "122"]
_THEOREM_4_PAIRS = "01,22 10,22 01,12 10,21 02,11 20,11 02,21 20,12 11,22 12,21".split()
_CYCLIC_GENERATORS = (
    ["00000", "11111", "22222", "21100", "20111"],
    ["00000", "11111", "22222", "21100", "21011"],
)


def _printed_dimensions(n: int) -> dict[str, int | None]:
    """Return the row of Table I, and as ``best`` the paper's largest `K` anywhere."""
    row = _TABLE_ROWS.get(n, (None,) * len(_TABLE_COLUMNS))
    best = max(filter(None, [*row, _FOUND_OUTSIDE_THE_TABLE.get(n)]), default=None)
    return dict(zip(_TABLE_COLUMNS, row, strict=True)) | {"best": best}
