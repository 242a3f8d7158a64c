"""A component's groups at one resolution, from which the `affinity` landscape is raised.

That is the evidence's peak; or the finest resolution whose evidence is within the seeds' disagreement of it,
where that lies far beyond; or a finer scale that holds over a whole octave.
"""

import numpy as np

from .components import Component, Partition, Scales, with_stability
from .ensemble import Ensemble
from .evidence import agreement, evidence
from .leiden import leiden, without_singletons
from .resolution import scan_resolutions

# Times the peak's resolution: between these, the choice goes over from the peak to the finest good one.
_FAR = (2**1.5, 4)
_CRISP = 0.98  # agreement


def one_scale(component: Component, ensemble: Ensemble) -> Scales:
    """The one partition, as the only level."""
    graph = ensemble.graph
    if len(graph.volume) < 64 and not leiden(graph, 1.0, 0).any():  # no split beats chance
        return [Partition(np.zeros(len(graph.volume), np.int32), np.ones(1))], 0
    scan = scan_resolutions(ensemble)
    resolution = scan.peak
    at_peak = list(ensemble.partitions([resolution] * (2 if ensemble.is_large else 6)))
    agreed = float(np.mean(list(map(agreement, at_peak[::2], at_peak[1::2]))))
    fine, groups = max(scan.finest_within(agreed), resolution), int(at_peak[0].max()) + 1
    # Gradually, since at a sharp limit a few links more or fewer would give other groups.
    way = np.interp(np.log(fine / resolution), np.log(_FAR), (0, 1)) * (scan.groups_at(fine) >= 2 * groups)
    crisp = None
    if way < 1 and not ensemble.is_large:
        crisp = _crisp_below(ensemble, fine, groups)
    elif way < 1 and scan.groups_at(scan.top) >= 2 * groups:  # the peak's mean has passed over a scale
        crisp = scan.top
    resolution = crisp or float(resolution * (fine / resolution) ** way)
    label, runs = ensemble.consensus(resolution)
    return [with_stability(without_singletons(graph, label), runs, resolution)], 0


def _crisp_below(ensemble: Ensemble, start: float, groups: int) -> float | None:
    """A finer resolution with many more groups, which stay the same from half an octave below to above it.

    The evidence knows one density inside groups and one outside, so of two nested scales it sees just one.
    """
    resolutions = start * 2.0 ** np.arange(0, 4.5, 0.5)
    labels = list(ensemble.partitions(resolutions))
    for below, resolution, above in zip(labels, resolutions[1:], labels[2:], strict=False):
        if below.max() + 1 >= 2 * groups and agreement(below, above) >= _CRISP:
            return float(resolution) if evidence(ensemble.graph, below) > 0 else None
    return None
