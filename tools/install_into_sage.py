"""
Install sage_ad into the Sage that runs this script, leaving Sage and its libraries as they are.

Usage, from the checkout: ``sage -python tools/install_into_sage.py [EXTRA ...]``
"""

import subprocess
import sys
import sysconfig
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

# Sage is built against these, so pip must find a numba and a galois that fit them.
KEPT = ("numpy", "scipy", "sympy")


def installed_version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None


def main(extras: list[str]) -> int:
    checkout = Path(__file__).resolve().parent.parent
    requirements = [f"{checkout}[{','.join(extras)}]" if extras else str(checkout)]
    requirements += [f"{name}=={found}" for name in KEPT if (found := installed_version(name))]
    if installed_version("coverage"):
        requirements.append("coverage>=7.6.1")  # numba cannot be imported beside an older one
    options = []
    is_managed = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    if is_managed and sys.prefix == sys.base_prefix:
        # A distribution's Sage has a user folder of its own, ~/.sage/local, which the
        # system's Python does not read. So despite its name, this flag breaks nothing.
        options = ["--user", "--break-system-packages", "--no-warn-script-location"]
    return subprocess.call([sys.executable, "-m", "pip", "install", *options, *requirements])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
