"""Write results aside and move them into place together, so that a failure leaves the earlier ones whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import FloodEnvelopeError
from .geofiles import PathLike

# SQLite would apply an old database's log to the new one, and GDAL would show the old statistics.
SIDECARS = ("-wal", "-shm", "-journal", ".aux.xml")


@contextmanager
def staged(folder: PathLike) -> Iterator[Path]:
    """Give an empty folder whose files replace their namesakes in `folder` if the block succeeds."""
    target = Path(folder)
    created = [path for path in (target, *target.parents) if not path.exists()]
    try:
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=target) as work:
            new, old = Path(work, "new"), Path(work, "old")
            new.mkdir()
            old.mkdir()
            yield new
            _swap(new, old, target)
    except OSError as error:
        raise FloodEnvelopeError(
            f"The results could not be written to {target}: {error.strerror or error}. Close any program that "
            "has its files open, check the free disk space, or choose another folder."
        ) from None
    finally:
        for path in created:
            with suppress(OSError):  # it stays if it holds results
                path.rmdir()


def _swap(new: Path, old: Path, target: Path) -> None:
    names = sorted(path.name for path in new.iterdir())
    for name in names:
        if (target / name).exists():
            _keep_copy(target / name, old / name)
    replaced = []
    try:
        for name in names:
            os.replace(new / name, target / name)
            replaced.append(name)
    except OSError:
        for name in replaced:
            if (old / name).exists():
                os.replace(old / name, target / name)
            else:
                (target / name).unlink()
        raise
    for name in names:
        for ending in SIDECARS:
            with suppress(OSError):
                (target / (name + ending)).unlink()


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:  # some file systems have no hard links
        shutil.copy2(path, copy)
