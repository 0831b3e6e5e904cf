"""This module finds what faces and sets show before the adjustment.

They give means, their scatter, and the instrument's errors.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev

from symadj.least_squares.quality import critical_w
from symadj.network.field_book import FieldBook
from symadj.network.kinds import Kind
from symadj.network.preparation.readings import ON_CIRCLE, Sight, grouped, wrapped

_CONFIDENCE = 0.999  # that no reading of a sound book is named
_LARGEST_ERROR = math.radians(0.1)  # of collimation or index, in an instrument that is fit for use
MEDIAN_TO_SIGMA = 1.4826  # of the absolute values of normal errors
ENOUGH_FOR_MEDIAN = 10
_WITH_MEDIAN = 1.5  # a deviation's variance over that of one set, as the median is uncertain too


@dataclass(frozen=True)
class Mean:
    """A Mean holds the mean of one target's sights over all sets."""

    target: str
    sets: int
    value: float  # a direction counts from the station's first target
    sigma: float  # of one set; NaN if there is only one, and for the first target


@dataclass(frozen=True)
class StationSets:
    """StationSets sum up one kind of reading at one station. NaN stands for what the readings cannot show."""

    station: str
    kind: Kind
    means: Sequence[Mean]
    sigma: float  # of one set, from all targets
    error: float  # of collimation for directions, and of the index for zeniths


class SetsOfKind:
    """SetsOfKind sum up one kind's sights at each station, and find the sights that stand out.

    They also correct the readings in one face for the instrument's error.
    """

    def __init__(self, book: FieldBook, kind: Kind, sights: list[Sight]) -> None:
        self._book, self._kind = book, kind
        self._has_error = kind.tells_face or kind.measures in ON_CIRCLE
        self.stations: list[StationSets] = []
        self.corrected = 0
        self._off_mean: dict[Sight, float] = {}  # scaled to the σ of one reading
        by_station = grouped(sights, lambda sight: sight.first.row.ends[0])
        self.odd_pairs = self._odd_pairs(
            [[sight for sight in at_station if sight.is_pair] for at_station in by_station.values()]
        )
        for station, station_sights in by_station.items():
            self._sum_up(station, station_sights)
        self.odd_sets = self._standing_out(self._off_mean)

    def _growth(self, sight: Sight) -> float:
        """Return how much the instrument's error grows in `sight`: 1 / sin z for a circle reading, or 1."""
        return sight.first.pointing.steepness if self._kind.measures in ON_CIRCLE else 1.0

    def _odd_pairs(self, by_station: list[list[Sight]]) -> list[Sight]:
        """Return the pairs whose two faces differ grossly, or by much more than is usual at their station."""
        errors = {pair: pair.half_difference / self._growth(pair) for pairs in by_station for pair in pairs}
        gross = [
            pair for pair, error in errors.items() if self._kind.is_angle and abs(error) > _LARGEST_ERROR
        ]
        for pair in gross:
            del errors[pair]
        deviations, overall = {}, median(errors.values() or [0.0])
        for pairs in by_station:
            sound = [pair for pair in pairs if pair in errors]
            usual = median(errors[pair] for pair in sound) if len(sound) > 2 else overall
            for pair in sound:
                deviation = errors[pair] - usual if self._has_error else errors[pair]
                deviations[pair] = deviation * self._growth(pair) * math.sqrt(2)
        return gross + self._standing_out(deviations)

    def _standing_out(self, deviations: dict[Sight, float]) -> list[Sight]:
        """Return the sights whose deviation is too large both for their σ and for the scatter of all.

        The scatter counts only with ten or more sights. A sight with no σ is judged by the scatter alone, and
        is never returned if there is none.
        """
        if not deviations:
            return []
        sizes = [abs(deviation) for deviation in deviations.values()]
        scatter = MEDIAN_TO_SIGMA * median(sizes) if len(sizes) >= ENOUGH_FOR_MEDIAN else 0.0
        critical = critical_w(_CONFIDENCE ** (1 / len(sizes)))
        odd = []
        for sight, size in zip(deviations, sizes, strict=True):
            if size > critical * scatter:
                sigma = self._book.sigma_of(self._kind.name, sight.first.row, sight.first.pointing.length)
                if size > critical * sigma or (math.isnan(sigma) and scatter):
                    odd.append(sight)
        return odd

    def _sum_up(self, station: str, sights: list[Sight]) -> None:
        """Estimate the instrument's error at `station`, correct its single `sights`, and record its means.

        The error is found only from sound pairs, for a kind that has one. A StationSets is appended to
        `stations` only if there are pairs or repeated sights, and not for unpaired zeniths in both faces.
        Where there are pairs, only they enter the means.
        """
        pairs = [sight for sight in sights if sight.is_pair]
        sound = [sight for sight in pairs if sight not in self.odd_pairs]
        error = math.nan
        if self._has_error and sound:
            error = fmean(sight.half_difference / self._growth(sight) for sight in sound)
            self._correct(sights, error)
        if not pairs and self._kind.tells_face and len({sight.first.pointing.face for sight in sights}) > 1:
            return  # their scatter would hold the index error
        lines = self._lines(pairs or sights)
        if pairs or any(len(line) > 1 for line in lines):
            means, sigma = self._means(lines)
            self.stations.append(StationSets(station, self._kind, means, sigma, error))

    def _correct(self, sights: list[Sight], error: float) -> None:
        """Set the `correction` for the instrument's `error` on each one-face sight whose set has pairs too.

        Otherwise it would differ by that error from the means beside it. Each is counted in `corrected`.
        """
        with_pairs = {sight.first.pointing.set for sight in sights if sight.is_pair}
        for sight in sights:
            pointing = sight.first.pointing
            if not sight.is_pair and pointing.face and pointing.set in with_pairs:
                sight.correction = (error if pointing.face == 2 else -error) * self._growth(sight)
                self.corrected += 1

    def _lines(self, sights: list[Sight]) -> list[dict[object, Sight]]:
        """Return a dict for each target, which maps (set's name, count within that set) to a sight.

        So a repetition counts as a new set. Where heights count, other heights make another target.
        """

        def line(sight: Sight) -> object:
            row, data = sight.first.row, sight.first.row.data or {}
            return row.ends, (data.get("h_i"), data.get("h_j")) if self._kind.takes_heights else ()

        lines = []
        for of_line in grouped(sights, line).values():
            counts: Counter[str] = Counter()
            by_set: dict[object, Sight] = {}
            for sight in of_line:
                counts[name := sight.first.pointing.set] += 1
                by_set[name, counts[name]] = sight
            lines.append(by_set)
        return lines

    def _means(self, lines: list[dict[object, Sight]]) -> tuple[list[Mean], float]:
        """Return each target's mean over its sets in `lines`, and the pooled σ of one set.

        Directions count from the target with the most sets, and sets that lack it are left out. A σ with no
        redundancy is NaN. Each sight's deviation is noted for screening.
        """
        zeros = {key: 0.0 for line in lines for key in line}
        if first := max(lines, key=len) if self._kind.is_oriented else None:
            zeros = {key: sight.value for key, sight in first.items()}
        means: list[Mean] = []
        deviations: dict[object, dict[Sight, float]] = {key: {} for key in zeros}
        from_median: dict[object, dict[Sight, float]] = {key: {} for key in zeros}
        for line in lines:
            if not (values := self._from_zeros(line, zeros)):
                continue
            mean, middle, count = fmean(values.values()), median(values.values()), len(values)
            target = next(iter(line.values())).first.row.ends[1]
            shown = mean % math.tau if self._kind.is_periodic else mean
            sigma = stdev(values.values()) if count > 1 and line is not first else math.nan
            means.append(Mean(target, count, shown, sigma))
            for key, value in values.items() if count > 1 else ():
                deviations[key][line[key]], from_median[key][line[key]] = value - mean, value - middle
        self._note_deviations([of_set for of_set in from_median.values() if of_set])
        return means, self._pooled([of_set for of_set in deviations.values() if of_set], means)

    def _from_zeros(self, line: dict[object, Sight], zeros: dict[object, float]) -> dict[object, float]:
        """Return the value of each sight in `line` less the zero of its set, for the sets that have one.

        Periodic angles are brought within a half turn of the first, so that they can be averaged.
        """
        values = {key: sight.value - zeros[key] for key, sight in line.items() if key in zeros}
        if values and self._kind.is_periodic:
            start = next(iter(values.values())) % math.tau
            return {key: start + wrapped(value - start) for key, value in values.items()}
        return values

    def _note_deviations(self, sets: list[dict[Sight, float]]) -> None:
        """Record each sight's deviation in `sets`, scaled to the σ of one reading, to find odd ones later.

        For directions, the median of the set is taken off first.
        """
        for of_set in sets:
            zero = median(of_set.values()) if self._kind.is_oriented else 0.0
            for sight, deviation in of_set.items():
                self._off_mean[sight] = (deviation - zero) * math.sqrt(len(sight.readings) / _WITH_MEDIAN)

    def _pooled(self, sets: list[dict[Sight, float]], means: list[Mean]) -> float:
        """Return the σ of one set from the deviations in all `sets`, or NaN if there is no redundancy.

        Directions lose a degree of freedom to each set's zero, as in ISO 17123-3.
        """
        freedom, squares = sum(mean.sets - 1 for mean in means), 0.0
        for of_set in sets:
            zero = fmean(of_set.values()) if self._kind.is_oriented else 0.0
            squares += sum((deviation - zero) ** 2 for deviation in of_set.values())
        if self._kind.is_oriented and sets:
            freedom -= len(sets) - 1
        return math.sqrt(squares / freedom) if freedom > 0 else math.nan
