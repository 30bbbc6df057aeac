"""The algorithm `descriptorsets`."""

from __future__ import annotations

from ...core.pooling import descriptorsets as sets
from ...core.pooling.schemes import Scheme, eligible_sites
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class DescriptorSets(Algorithm):
    """Finds the sets of one to three descriptors whose standardised sum correlates with the mean flood over
    the area (for rainfall, with the mean). A set is kept if that correlation passes the threshold and no
    variance inflation factor is above 5. Where none does, the best three are given, with a warning.
    """

    TITLE = "Descriptor sets"
    SOURCE = "Guse (2010), sections 2.2.1 and 2.4.1."
    EXAMPLE = "GAUGES from Catchment descriptors, DESCRIPTORS elev,slope,rainfall."
    PARAMETERS = [
        common.GAUGES,
        common.MAXIMA,
        common.DESCRIPTORS,
        *p.advanced(
            p.number("THRESHOLD", "Least correlation", sets.LEAST_CORRELATION, 0, 1),
            p.number("MOST_SETS", "Most sets", sets.MOST_SETS, 1),
            *common.MEMBERS,
        ),
        *common.RECORDS,
        p.sink("OUTPUT", "Descriptor sets"),
    ]

    def compute(self, given: p.Given) -> Results:
        network, _ = common.network_and_groups(given)
        eligible = eligible_sites(network, given.make(Scheme), given.progress)
        found = sets.candidate_sets(
            network,
            common.descriptors(given, network),
            eligible,
            given.progress,
            given["THRESHOLD"],
            given["MOST_SETS"],
        )
        return {"OUTPUT": sets.sets_frame(found)}
