"""
Where the catalog's files are: in the package, and in a folder of the user's own.
"""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sage_ad.atomic import locked
from sage_ad.optional import is_checkout

PACKAGE_FOLDER = Path(__file__).parent / "data"


def _own_folder() -> Path | None:
    """Return the user's folder. A checkout needs none, as its files are the user's to commit."""
    if chosen := os.environ.get("SAGE_AD_CATALOG"):
        return Path(chosen)
    if is_checkout():
        return None
    # An upgrade would delete what is written into an installed package.
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "sage_ad/catalog")


def catalog_files(pattern: str) -> list[Path]:
    folders = [PACKAGE_FOLDER, _own_folder()]
    return [path for folder in folders if folder for path in sorted(folder.glob(pattern))]


def path_to_write(name: str) -> Path:
    folder = _own_folder() or PACKAGE_FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


def catalog_lock() -> AbstractContextManager[None]:
    """Keep others out between comparing a code with the catalog and storing it."""
    return locked(_own_folder() or PACKAGE_FOLDER, wait=True)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the file in an error that comes of its content."""
    try:
        yield
    except (ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(f"the catalog file {path} is damaged: {error}") from None
