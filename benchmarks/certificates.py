"""The stand-alone checker, in a new process, beside the package's own provers."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import timed

from sage_ad import best_constantin_rao_code, best_known_code, check_certificate
from sage_ad.certificates.certificate import formatted_certificates


def proved(build, n: int) -> str:
    code = build(n)
    proofs = (
        code.prove_corrects_one_decay(),
        code.prove_self_complementary(),
        code.prove_ternary_form(),
    )
    return formatted_certificates(proofs, "json")


if __name__ == "__main__":
    for build, n in (
        (best_constantin_rao_code, 1000),
        (best_constantin_rao_code, 1001),
        (best_known_code, 20),
        (best_known_code, 1000),
    ):
        making, text = timed(partial(proved, build, n), 2)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "proof.json")).write_text(text)
            command = [sys.executable, "-I", "-S", check_certificate.__file__, path]
            checking, _ = timed(
                partial(subprocess.run, command, check=True, capture_output=True), 2
            )
        print(
            f"{build.__name__}({n}): checked in {checking:.2f} s, made in {making:.2f} s: "
            f"{checking / making:.1f} times"
        )
