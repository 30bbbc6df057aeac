"""Where catchments meet the end of the data, and so may be cut."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from . import d8

COAST_M = 5000.0  # land beside nodata is a coast if its water leaves the data within this distance


@dataclass(frozen=True)
class Contacts:
    """The labels that reach the raster's `edge`, a `void` within the data, or the nodata around it.

    `border` holds the last, and `inland_border` those of them that meet it elsewhere than on a coast.
    """

    edge: set[int]
    void: set[int]
    border: set[int]
    inland_border: set[int]


def contacts(labels: np.ndarray, flow: d8.FlowGrid) -> Contacts:
    edge = _present(np.r_[labels[1], labels[-2], labels[:, 1], labels[:, -2]])
    nodata = flow.directions == d8.NODATA
    beside = np.pad(nodata[1:-1, 1:-1], 1)
    beside = beside[:-2] | beside[1:-1] | beside[2:]
    cells = np.flatnonzero(np.pad(beside[:, :-2] | beside[:, 1:-1] | beside[:, 2:], 1) & (labels > 0))
    if not cells.size:
        return Contacts(edge, set(), set(), set())
    # The frame is nodata too, so part 1 is all that lies around the data.
    around = ndimage.label(nodata, np.ones((3, 3)))[0].ravel()[cells[:, None] + flow.offsets[:8]]
    own, outer = labels.ravel()[cells], (around == 1).any(axis=1)
    inland = outer & _flow_inland(flow, cells)
    return Contacts(
        edge, _present(own[(around > 1).any(axis=1)]), _present(own[outer]), _present(own[inland])
    )


def _flow_inland(flow: d8.FlowGrid, cells: np.ndarray) -> np.ndarray:
    cells, travelled, moving = cells.copy(), np.zeros(len(cells)), np.arange(len(cells))
    while moving.size:
        steps = flow.lengths(cells[moving])
        travelled[moving] += steps
        cells[moving] = flow.downstream(cells[moving])
        moving = moving[(steps > 0) & (travelled[moving] <= COAST_M)]
    return travelled > COAST_M


def _present(labels: np.ndarray) -> set[int]:
    return set(np.unique(labels).tolist()) - {0}
