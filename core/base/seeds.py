"""Random streams named after what they serve, so that no result depends on the order of work."""

from __future__ import annotations

import hashlib

import numpy as np

DEFAULT_SEED = 1


def generator(seed: int, *names: object) -> np.random.Generator:
    digest = hashlib.sha256("\x1f".join(map(str, (int(seed), *names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "little"))
