"""Steepest descent, and the draining of flats."""

from __future__ import annotations

import numpy as np

from ..base.progress import Progress
from . import d8


def steepest_descent(heights: np.ndarray, lengths: np.ndarray, progress: Progress) -> np.ndarray:
    """Directions for framed heights. A cell with no way down is an outlet beside nodata, else undrained."""
    width = heights.shape[1]
    flat, steps = heights.ravel(), d8.offsets(width)
    directions = np.full(heights.shape, d8.NODATA, dtype=np.uint8)
    with np.errstate(divide="ignore"):
        per_metre = (1 / lengths).astype(heights.dtype)

    def descend(block: tuple[int, int]) -> None:
        top, bottom = block
        first, last = top * width + 1, bottom * width - 1
        here = flat[first:last]
        drops = np.zeros((bottom - top, width), dtype=heights.dtype)
        drop, steepest = drops.ravel()[1:-1], np.zeros_like(here)
        winner = np.zeros(len(here), dtype=np.uint8)
        beside_nodata = np.zeros(len(here), dtype=bool)
        for direction in range(8):
            np.subtract(here, flat[first + steps[direction] : last + steps[direction]], out=drop)
            drops *= per_metre[top:bottom, direction, None]
            beside_nodata |= np.isnan(drop)
            # Arithmetic on bytes is several times faster than a masked assignment.
            np.maximum(winner, (drop > steepest).view(np.uint8) * np.uint8(direction + 1), out=winner)
            np.fmax(steepest, drop, out=steepest)
        stuck = np.uint8(d8.UNDRAINED + 1) - beside_nodata.view(np.uint8) * np.uint8(d8.UNDRAINED - d8.OUTLET)
        winner += (winner == 0).view(np.uint8) * (stuck + np.isnan(here).view(np.uint8))
        directions.ravel()[first:last] = winner - np.uint8(1)

    progress.map(descend, d8.row_blocks(heights.shape))
    return directions


def drain_flats(heights: np.ndarray, directions: np.ndarray, progress: Progress) -> None:
    """Point undrained cells along the shortest level way to a drained one, where there is such a way."""
    width = heights.shape[1]
    level, pointing, steps = heights.ravel(), directions.ravel(), d8.offsets(width)

    def beside_exits(block: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        first = block[0] * width
        cells = np.flatnonzero(pointing[first : block[1] * width] == d8.UNDRAINED) + first
        own, way = level[cells], np.full(len(cells), d8.UNDRAINED, dtype=np.uint8)
        for direction in (1, 3, 5, 7, 0, 2, 4, 6):  # a straight step comes last, and so wins
            beside = cells + steps[direction]
            way[(pointing[beside] != d8.UNDRAINED) & (level[beside] == own)] = direction
        return cells[way != d8.UNDRAINED], way[way != d8.UNDRAINED]

    found = progress.map(beside_exits, d8.row_blocks(heights.shape))
    front, ways = (np.concatenate(part) for part in zip(*found))
    pointing[front] = ways
    spread_over_flats(directions, front, progress)


def spread_over_flats(directions: np.ndarray, front: np.ndarray, progress: Progress) -> None:
    """Breadth-first search from `front`. Neighbours that were both undrained are level with each other."""
    pointing, steps = directions.ravel(), d8.offsets(directions.shape[1])
    while front.size:
        progress.step(1)
        reached = []
        for direction in (0, 2, 4, 6, 1, 3, 5, 7):
            beside = front - steps[direction]
            beside = beside[pointing[beside] == d8.UNDRAINED]
            pointing[beside] = direction
            reached.append(beside)
        front = np.concatenate(reached)
