"""The time to read files of growing size, and the package's own file beside plain Python."""

import io
import warnings
from contextlib import suppress

from timing import timed

from sage_ad import (
    CodeFileError,
    InvalidCodeError,
    best_constantin_rao_code,
    export_code,
    read_code,
    read_quantum_code,
)


def words(count: int) -> list[str]:
    return [format(3 * index, "024b") for index in range(count)]


KINDS = {
    "words, a bit to a cell": lambda size: "\n".join(",".join(w) for w in words(size)),
    "states, in LaTeX": lambda size: "\n".join(
        rf"\psi_{{{k}}} = \frac{{1}}{{\sqrt2}} (\ket{{0{w}}} - \ket{{1{w}}}) \\"
        for k, w in enumerate(words(size))
    ),
    "one long state": lambda size: " - ".join(f"√2|{w}>" for w in words(size)),
    "a solver's variables": lambda size: "\n".join(
        f"x#{i} {int(i % 7 == 0)}" for i in range(8 * size)
    ),
    "a title of blanks": lambda size: "a" + " " * 100 * size + "code\n00\n11",
    "letters after a ket": lambda size: "|00>" + "a" * 100 * size,
    "bars that never close": lambda size: "00\n" + "|0" * 10 * size,
}


def read(text: str) -> None:
    with suppress(CodeFileError, InvalidCodeError):
        read_quantum_code(io.StringIO(text))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    own = export_code(best_constantin_rao_code(24))
    ours, code = timed(lambda: read_code(io.StringIO(own)), 3)
    theirs, plain = timed(lambda: {int(line, 2) for line in own.splitlines() if line[0] != "#"}, 3)
    assert len(code) == len(plain)
    print(
        f"own file, n = 24: {ours:.2f} s; a loop that checks nothing takes {theirs / ours:.1f} "
        "times that"
    )
    for name, make in KINDS.items():
        texts = [make(size) for size in (2000, 8000, 32000)]
        rates = [1e9 * timed(lambda text=text: read(text), 2)[0] / len(text) for text in texts]
        print(f"{name}: {', '.join(f'{rate:.0f}' for rate in rates)} ns a character")
