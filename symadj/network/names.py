"""This module names a network's quantities as a person would: Δh_AB, d_AB, β_BAC."""

import re
import unicodedata
from collections import Counter

from symadj.errors import SymadjError, at, quoted
from symadj.formulas.names import checked_name
from symadj.network.model import NetworkModel

_LONGEST_LABEL = 12  # characters; three of them must fit into a name


class NetworkNames:
    """NetworkNames holds a label for each point and a name for each observation, and makes further names.

    The names that the user gave count only if `with_given_names` is set, so that a report never fails on one.
    """

    def __init__(self, network: NetworkModel, with_given_names: bool = False) -> None:
        self._with_given_names = with_given_names
        plain = (unicodedata.normalize("NFKD", point_id) for point_id in network.ids)
        labels = [re.sub("[^A-Za-z0-9]", "", point_id)[:_LONGEST_LABEL] for point_id in plain]
        are_distinct = all(labels) and len(set(labels)) == len(labels)
        self.labels = labels if are_distinct else [str(place + 1) for place in range(len(labels))]
        self._taken: set[str] = set()
        self.observations = self._of_observations(network)

    def _usual(self, stem: str, points: tuple[int, ...]) -> str:
        """Return `stem` with the labels of `points` as its index, such as d_AB, even if it is taken."""
        labels = [self.labels[point] for point in points]
        if stem == "nu":
            return f"nu_{labels[0]}__{labels[1]}"
        return f"{stem}_{('' if all(len(label) == 1 for label in labels) else '_').join(labels)}"

    def new(self, stem: str, *points: int) -> str:
        """Reserve and return an unused name made of `stem` and the labels of `points`.

        If the usual one is taken, it gets a prime, and after that a number.
        """
        name, count = self._usual(stem, points), 1
        while name in self._taken:
            count += 1
            name = (
                self._usual(f"{stem}prime", points) if count == 2 else f"{self._usual(stem, points)}_{count}"
            )
        self._taken.add(name)
        return name

    def _of_observations(self, network: NetworkModel) -> list[str]:
        """Reserve and return a name for each observation: the user's, or else the usual one, such as d_AB.

        Usual names that several share are numbered. A user's name that is invalid or stands twice is refused.
        """
        rows = [network.locate(row) for row in range(network.starts[-1])]
        names, usual = {}, []
        for row, (group, row_in_group) in enumerate(rows):
            points = group.points[row_in_group].tolist()
            usual.append(self._usual(group.kind.letter, (*points[2:], *points[:2])))
            if given := self._with_given_names and group.names and group.names[row_in_group]:
                with at(network.describe(row)):
                    if (name := checked_name(given)) in self._taken:
                        raise SymadjError(
                            f"the name {quoted(given)} stands twice. Give each observation its own."
                        )
                names[row] = name
                self._taken.add(name)
        counts, seen = Counter(name for row, name in enumerate(usual) if row not in names), Counter[str]()
        for row, name in enumerate(usual):
            while row not in names:
                seen[name] += 1
                numbered = name if counts[name] == seen[name] == 1 else f"{name}_{seen[name]}"
                if numbered not in self._taken:
                    names[row] = numbered
                    self._taken.add(numbered)
        return [names[row] for row in range(len(rows))]
