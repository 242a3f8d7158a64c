"""The resolution at which a component's groups describe its links best."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .ensemble import Ensemble
from .evidence import evidence

_NEAR = 0.05  # resolutions with evidence within this part of the best are averaged
_HIGHER_FROM_LINKS = 4_000_000
LOPSIDED = 0.75  # a partition is not worth having if one group holds more of the weight than this


class ResolutionScan(NamedTuple):
    """The resolutions tried, as rising powers of 2: their evidence, groups, and largest group's weight."""

    powers: np.ndarray
    evidence: np.ndarray
    groups: np.ndarray
    largest: np.ndarray

    @property
    def is_blank(self) -> bool:
        """Whether no partition pays for itself, and the best is just the one that leaves the network whole.

        Sparse networks with noisy groups are like that. Plain modularity still finds much of their groups.
        """
        return bool(self.evidence.max() <= 0 and self.largest[self.evidence.argmax()] > LOPSIDED)

    def groups_at(self, resolution: float) -> float:
        """About how many groups a resolution gives."""
        return float(np.exp(np.interp(np.log2(resolution), self.powers, np.log(self.groups))))

    @property
    def peak(self) -> float:
        """The best resolution. It is a mean over the good ones, so it moves little when the links do."""
        best = self.evidence.max()
        if best == -np.inf or self.is_blank:
            return 1.0
        merit = np.maximum(self.evidence - (best - _NEAR * abs(best) - 1e-9), 0)
        return float(2 ** np.average(self.powers, weights=merit))

    @property
    def top(self) -> float:
        """The resolution with the most evidence, or the middle of those that tie for it."""
        if self.is_blank:
            return 1.0
        best = self.powers[np.isclose(self.evidence, self.evidence.max())]
        return float(2 ** ((best[0] + best[-1]) / 2))

    def finest_within(self, part: float) -> float:
        """The resolution above the peak at which the evidence has fallen to this part of the best."""
        top = int(self.evidence.argmax())
        if self.evidence[top] <= 0:
            return self.peak
        floor, last = part * self.evidence[top], top
        while last + 1 < len(self.powers) and self.evidence[last + 1] >= floor:
            last += 1
        if last + 1 == len(self.powers):
            return float(2 ** self.powers[last])
        step = (self.evidence[last] - floor) / (self.evidence[last] - self.evidence[last + 1])
        return float(2 ** (self.powers[last] + step * (self.powers[last + 1] - self.powers[last])))


def scan_resolutions(ensemble: Ensemble, *, closely: bool = False) -> ResolutionScan:
    """Go up in strides until the evidence falls. Then look closer, on a large component only if asked."""
    tried: dict[float, float] = {}
    groups: dict[float, int] = {}
    largest: dict[float, float] = {}
    repeats = min(max((ensemble.runs if closely else ensemble.usual_runs) // 12, 1), 4)

    def attempt(*powers: float) -> tuple[float, float]:
        """Try those that are new; return the lowest and the highest power with the best evidence so far."""
        new = [power for power in dict.fromkeys(powers) if power not in tried]
        labels = list(ensemble.partitions(2.0 ** np.repeat(new, repeats)))
        groups.update(zip(new, (int(label.max()) + 1 for label in labels[::repeats]), strict=True))
        scores = np.reshape([*ensemble.workers.map(partial(evidence, ensemble.graph), labels)], (-1, repeats))
        for number, (power, middle) in enumerate(zip(new, scores.argsort()[:, repeats // 2], strict=True)):
            volumes = np.bincount(labels[number * repeats + middle], ensemble.graph.volume)
            tried[power], largest[power] = float(scores[number, middle]), volumes.max() / volumes.sum()
        best = [power for power, score in tried.items() if np.isclose(score, max(tried.values()))]
        return min(best), max(best)

    stride, links = (3 if ensemble.is_large else 2), len(ensemble.graph.weight) / 2
    # Groups don't grow in step with a network, so a much larger one starts at a higher resolution.
    first = 1 + stride * max(int(np.log10(links / _HIGHER_FROM_LINKS) + 1), 0) if ensemble.is_large else -1
    low, high = attempt(first, first + stride)
    while min(tried) > 1 and (low == min(tried) or tried[min(tried)] >= (1 - _NEAR) * tried[low]):
        low, high = attempt(*(power for power in min(tried) - stride * np.arange(1, 3) if power >= 1))
    while high == max(tried) and tried[high] > -np.inf and 2**high < links:
        low, high = attempt(high + stride, high + 2 * stride)
    if closely or not ensemble.is_large:
        for step in (1, 1, 0.5):
            low, high = attempt(low - step, high + step)
    elif low == min(tried):
        attempt(low - 2, low - 1)
    powers = sorted(tried)
    return ResolutionScan(
        np.array(powers, float),
        *(np.array([of[power] for power in powers]) for of in (tried, groups, largest)),
    )
