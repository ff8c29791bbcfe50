"""The time that a small command takes, beside that of importing Sage."""

import subprocess
import sys

from timing import timed


def seconds(*arguments: str) -> float:
    def run() -> None:
        command = [sys.executable, *arguments]
        subprocess.run(command, input=b"0000\n0011\n1100\n1111\n", check=True, capture_output=True)

    return timed(run, 7)[0]


if __name__ == "__main__":
    sage, ours = seconds("-c", "import sage.all"), seconds("-m", "sage_ad.cli", "verify", "-")
    print(f"verify: {ours:.2f} s, importing Sage: {sage:.2f} s; ratio {ours / sage:.2f}")
