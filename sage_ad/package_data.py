"""
The data that comes with the package, and what a user adds to it: codes, colourings and bounds.
"""

import json
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sage_ad.atomic import locked, write_atomically
from sage_ad.optional import is_checkout

PACKAGE_FOLDER = Path(__file__).parent / "search" / "data"
BOUNDS_FOLDER = Path(__file__).parent / "proofs" / "data"
# Format 2 adds classical codes and products; 3 has colourings, and partition codes for products.
NEWEST_FORMAT = 3


def _users_folder() -> Path | None:
    """A checkout needs none, as its files are the user's to commit."""
    if chosen := os.environ.get("SAGE_AD_CATALOG"):
        return Path(chosen)
    if is_checkout():
        return None
    # An upgrade would delete what is written into an installed package.
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "sage_ad/catalog")


def catalog_files(pattern: str) -> list[Path]:
    """Return the package's files with such a name, and then the user's."""
    folders = [PACKAGE_FOLDER, _users_folder()]
    return [path for folder in folders if folder for path in sorted(folder.glob(pattern))]


def stored_path(name: str) -> Path:
    """Return where a file of the catalog is written."""
    return (_users_folder() or PACKAGE_FOLDER) / name


def store(name: str, text: str) -> Path:
    """Write a file of the catalog, and return where."""
    path = stored_path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, text)
    return path


def catalog_lock() -> AbstractContextManager[None]:
    """Keep others out between comparing a code with the catalog and storing it."""
    return locked(_users_folder() or PACKAGE_FOLDER, wait=True)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the file in an error that comes of its content."""
    try:
        yield
    except (ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(f"the catalog file {path} is damaged: {error}") from None


@contextmanager
def fields_of(path: Path, content: bytes | None = None) -> Iterator[dict[str, Any]]:
    """Open a file of JSON for a block, whose errors then name it. A cache gives the ``content``."""
    with blaming(path):
        fields = json.loads(path.read_bytes() if content is None else content)
        if fields["format"] > NEWEST_FORMAT:
            raise ValueError("its format is newer than this sage_ad")
        yield fields
