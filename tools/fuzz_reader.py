"""
Feed the reader mutations of the tests' samples, and report each crash or slow read.

Usage, from the checkout: ``.venv/bin/python tools/fuzz_reader.py SECONDS [SEED]``
"""

import io
import json
import runpy
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import sage_ad
from sage_ad.files.text import INPUT_FORMATS

TESTS = Path(__file__).resolve().parents[1] / "tests"
SLOWEST_SECONDS = 10
PHRASES = r"\ket{ \frac \sqrt \rangle ^⊗ e^{i\pi \\ \begin{array}{cc|cc} Z(2) 1e9 64 state end"
PIECES = [*"01 \n,;&|<>()[]{}+-*/^_=.'\"#%\\iXYZI29⊗√⟩³", *PHRASES.split()]
FORMATS = ["auto"] * 5 + list(INPUT_FORMATS)


def samples() -> list[bytes]:
    sys.path.insert(0, str(TESTS))
    reading, writing, labels, formats = (
        runpy.run_path(str(TESTS / "files" / f"test_{name}.py"))
        for name in ("reading", "writing", "labels", "formats")
    )
    texts = list(writing["LAYOUTS"].values())
    texts += [text for same in reading["NOTATIONS"].values() for text in same] * 3
    texts += [text for same in labels["SAME_CODE"].values() for text in same] * 2
    texts += [formats["PAGE"], *map(json.dumps, formats["RECORDS"])] * 2
    texts += [f"{field}\n{formats['GENERATORS']}" for field in formats["FOREIGN"]] * 2
    texts += [path.read_text() for path in (TESTS / "data" / "faults").iterdir()]
    codes = [reading["FIVE"], reading["PHASE"], sage_ad.reference_codes.mao_xu_jiang(0.1)]
    codes += [
        sage_ad.reference_codes.mao_xu_jiang(),
        sage_ad.best_css_code(40),
        sage_ad.best_known_code(30),
    ]
    texts += list(map(sage_ad.export_code, codes)) * 2
    return [text.encode() for text in texts] + [reading["npy"]([[0.5, 0, 0, 1], [0, 1, 2, 0]])] * 3


def mutated(rng: Random, corpus: list[bytes]) -> bytes:
    content = rng.choice(corpus)
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 20])
        other = rng.choice(corpus)
        spliced = other[rng.randrange(len(other)) :][: rng.randrange(40)]
        repeated = content[start:end] * rng.choice([2, 3, 60, 3000])
        piece = rng.choice(PIECES).encode()
        new = rng.choice([b"", piece, piece, piece, spliced, repeated, rng.randbytes(1)])
        content = content[:start] + new + content[end:]
    return content


def give_up(*_: object) -> None:
    raise KeyboardInterrupt  # which Sage's compiled code lets through


def main(seconds: float, seed: int) -> int:
    rng, corpus = Random(seed), samples()
    outcomes: Counter[str] = Counter()
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGPROF, give_up)
    while time.process_time() < seconds:
        content = mutated(rng, corpus)
        options = {"input_format": rng.choice(FORMATS), "length": rng.choice([None] * 8 + [4, 6])}
        signal.setitimer(signal.ITIMER_PROF, SLOWEST_SECONDS)
        try:
            sage_ad.read_quantum_code(io.BytesIO(content), **options)
            outcomes["read"] += 1
            if len(content) < 1000 and len(corpus) < 20_000:
                corpus.append(content)
        except (sage_ad.CodeFileError, sage_ad.InvalidCodeError):
            outcomes["refused"] += 1
        except (Exception, KeyboardInterrupt):
            outcomes["failed"] += 1
            print(options, content[:2000], traceback.format_exc(limit=-3), sep="\n", flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
    print(dict(outcomes))
    return 1 if outcomes["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0))
