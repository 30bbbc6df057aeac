"""Any point on a river, analysed as one more site of a study's region."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base import crs as systems
from ..base.columns import GEOMETRY, OK, join_notes
from ..base.errors import NoEstimate, listing
from ..base.progress import Progress
from ..base.table import Table
from ..descriptors.describe import describe_catchments
from ..envelope.ensemble import build_ensemble, candidate_groups
from ..pooling.descriptorsets import candidate_sets
from ..pooling.homogeneity import Tester
from ..pooling.network import Network
from ..pooling.sites import Sites
from ..records.gauges import gauge_table
from ..terrain.catchments import delineate
from ..terrain.rivers import is_sea
from ..terrain.snapping import largest_nearby
from .region import Region
from .rivers import Terrain

LEAST_AREA = 1.0


@dataclass(frozen=True)
class Ungauged:
    """`region` has it as the site `id`. The outline and the outlet are in `crs`."""

    region: Region
    id: str
    outline: bytes
    outlet: tuple[float, float]
    crs: str | None
    warning: str


def ungauged_site(
    region: Region, terrain: Terrain, x: float, y: float, crs: str | None, radius: float, progress: Progress
) -> Ungauged:
    """On the largest river within `radius` metres."""
    if not region.sets:
        raise NoEstimate(f"the study has no groups: {region.failure}")
    grid, name = terrain.flow.grid, "ungauged"
    while name in region.network.sites.position:
        name += "*"
    (east,), (north,) = systems.transform(np.array([x]), np.array([y]), crs, grid.crs)
    cell = largest_nearby(terrain.flow, east, north, radius)
    if terrain.flow.area.ravel()[cell] < LEAST_AREA or is_sea(terrain.dem, terrain.flow, np.array([cell]))[0]:
        raise NoEstimate(f"no river of {LEAST_AREA:g} km² or more is here")
    east, north = map(float, terrain.flow.centres(np.array(cell)))
    point = gauge_table(Table(pd.DataFrame({"id": [name], "x": [east], "y": [north]})), crs=grid.crs)
    outline = delineate(terrain.flow, terrain.dem, point, 0, progress)
    found = describe_catchments(outline, terrain.sources, progress, use_flagged=True, allow_empty=True)[
        0
    ].frame.iloc[0]
    status = outline.frame["status"].iloc[0]
    joined = _with_site(region, found, grid.crs, status if "edge" in status else "", progress)
    own, pool = (
        joined.descriptors.assign(area_km2=joined.network.area).iloc[-1],
        joined.descriptors.assign(area_km2=joined.network.area)[joined.eligible],
    )
    beyond = own.index[(own < pool.min()) | (own > pool.max())]
    notes = (
        terrain.warning,
        "" if status == OK else status,
        f"outside the range of the gauges: {listing(beyond)}" if len(beyond) else "",
    )
    return Ungauged(joined, name, found[GEOMETRY], (east, north), grid.crs, join_notes(*notes))


def _with_site(region: Region, found: pd.Series, crs: str | None, problem: str, progress: Progress) -> Region:
    """It is appended, so that the other sites keep their positions."""
    old, settings = region.network, region.settings
    row = {"id": found["id"], "area_km2": found["area_km2"], "use_for_pooling": False, "problem": problem}
    for prefix, source in (("", "outlet_"), ("centroid_", "centroid_")):
        place = systems.transform(
            np.array([found[f"{source}x"]]), np.array([found[f"{source}y"]]), crs, old.gauges.crs
        )
        row.update({f"{prefix}x": place[0][0], f"{prefix}y": place[1][0]})
    # A class that the catchment lacks has no column of its own.
    absent = {
        name: 0.0
        for name in region.descriptor_names
        if any(
            name.startswith(f"{kind}_") and found.get(f"{kind}_coverage", 0) > 0
            for kind in ("land_use", "geology")
        )
    }
    known = {
        name: value
        for name in region.descriptor_names
        if pd.notna(value := found.get(name, absent.get(name)))
    }
    row.update(known)
    frame = pd.DataFrame(
        {
            name: np.append(column.to_numpy(), row.get(name, np.nan))
            for name, column in old.gauges.frame.items()
        }
    )
    network = Network(
        replace(old.gauges, frame=frame),
        old.records,
        Sites.from_records(old.records, (*old.ids, found["id"])),
    )
    sets = [names for names in region.sets if set(names) <= set(known)]
    if not known:
        raise NoEstimate(
            f"the study pools on {listing(region.descriptor_names)}, which its rasters don't give here"
        )
    joined = replace(
        region,
        network=network,
        descriptor_names=list(known),
        sets=sets,
        tester=Tester(network.sites, simulator=region.tester.simulator),
    )
    if not sets:
        joined = replace(
            joined,
            sets=[
                one.names for one in candidate_sets(network, joined.descriptors, joined.eligible, Progress())
            ],
        )
    if problem:
        return joined
    site = len(old.ids)
    groups = candidate_groups(
        joined.spaces, joined.tester, settings.scheme, ("roi", "threshold"), progress, [site]
    )
    joined = replace(joined, own={site: groups[0]})
    if joined.prec_method is None:
        return joined
    ensemble = build_ensemble(
        joined.prec_method,
        groups,
        joined.tester,
        settings.h_limit,
        progress,
        [site],
        "ungauged-",
        detail=False,
    )
    joined = replace(
        joined, precs=ensemble.rows, prec_members={group.id: group.members for group in ensemble.groups}
    )
    joined.__dict__["periods_of_precs"] = region.periods_of_precs
    return joined
