"""A network and its groups, from a user's tables."""

from __future__ import annotations

import numpy as np

from ..base.columns import id_order
from ..base.errors import InputError, listing
from ..base.progress import Progress
from ..base.table import Table
from ..records import cells, names
from ..records.files import read_table
from ..records.importer import Source, Sources
from ..records.maxima import read_records
from ..records.options import ReadOptions
from .groups import Group, GroupsTable, whole_network
from .network import Network
from .sites import FEWEST_YEARS, Sites


def load_network(
    gauges: Table | None,
    maxima: Sources,
    groups: Source | None = None,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> tuple[Network, list[Group]]:
    """`gauges` come from `read_gauges`. Without `groups`, all sites form one."""
    progress = progress or Progress()
    records = read_records(maxima, options, progress, gauges)
    if groups is None:
        network = Network.join(gauges, records, progress)
        return network, whole_network(network.sites)
    known = {*records.ids, *([] if gauges is None else gauges.frame["id"])}
    table = GroupsTable.read(read_table(groups, "group_id", options, progress), known, progress)
    network = Network.join(gauges, records, progress, table.ids)
    return network, table.groups(network.sites.position)


def summary_sites(
    table: Table, groups: Source | None = None, progress: Progress | None = None
) -> tuple[Sites, list[Group]]:
    """From published record lengths, means and L-moment ratios."""
    ids = cells.identifiers(table, names.require(table, "id", "name"))
    figures = np.column_stack(
        [cells.numbers(table, names.named(table, name))[0] for name in ("n", "mean", "t", "t3", "t4")]
    )
    sound = (
        (figures[:, 0] >= FEWEST_YEARS)
        & (figures[:, 1:3] > 0).all(axis=1)
        & (np.abs(figures[:, 2:]) < 1).all(axis=1)
    )
    if not len(ids) or not sound.all() or len(set(ids)) < len(ids):
        raise InputError(
            f"{table.source}, row {listing(table.frame.index[~sound]) or 'any'}: "
            "each site needs an id of its own, "
            f"n of {FEWEST_YEARS} or more, a mean above 0, and ratios between -1 and 1."
        )
    order = sorted(range(len(ids)), key=lambda row: id_order(str(ids[row])))
    sites = Sites.from_summaries(
        ids[order].tolist(), figures[order, 0], figures[order, 1], figures[order, 2:]
    )
    if groups is None:
        return sites, whole_network(sites)
    given = GroupsTable.read(
        read_table(groups, "group_id", progress=progress), sites.ids, progress or Progress()
    )
    if given.ids - set(ids):
        raise InputError(
            f"Gauge {listing(sorted(given.ids - set(ids)))} of the groups is not in {table.source}."
        )
    return sites, given.groups(sites.position)
