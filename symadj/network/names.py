"""This module names a network's quantities as a person would: Δh_AB, d_AB, β_BAC."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count, product

from symadj.errors import SymadjError, at, quoted
from symadj.formulas.names import checked_name
from symadj.formulas.symbols import script, symbol_of
from symadj.model.parts import part_letter
from symadj.model.survey import point_in_key
from symadj.network.axes import AXES
from symadj.network.model import NetworkModel

_LONGEST_LABEL = 12  # characters; three of them must fit into a name
_PRINTS_AS_SYMBOL = re.compile(r"[A-Za-z]_?[0-9]+|[A-Za-z]|[0-9]+")


class NetworkNames:
    """NetworkNames holds a label for each point and a name for each observation, and makes further names.

    The names that the user gave count only if `with_given_names` is set, so that a report never fails on one.
    """

    def __init__(self, network: NetworkModel, with_given_names: bool = False) -> None:
        self._with_given_names = with_given_names
        self._ids, self._is_x_east = network.ids, network.convention.is_x_east
        self.is_for_exercise = with_given_names and network.is_exercise
        self.axis_letters = tuple("ENH") if self._is_x_east else AXES  # A problem's y would be east.
        self.beside: dict[int, dict[str, str]] = defaultdict(dict)  # the constants of each row, by column
        self.shared: dict[str, str] = {}  # the constants of all rows, by their names in a kind's formula
        self._origins: dict[str, tuple[str, tuple[int, ...]]] = {}  # the stem and the points of a name
        self._given: set[str] = set()
        plain = (unicodedata.normalize("NFKD", point_id) for point_id in network.ids)
        labels = [re.sub("[^A-Za-z0-9]", "", point_id)[:_LONGEST_LABEL] for point_id in plain]
        self.renamed_points: dict[str, str] = {}  # by id, those that a key cannot hold
        if self.is_for_exercise:
            labels = _kept_apart([label or "P" for label in labels], network.ids)
            points = _kept_apart([point_in_key(id) for id in network.ids], network.ids)
            self.renamed_points = {id: name for id, name in zip(self._ids, points, strict=True) if id != name}
        are_distinct = all(labels) and len(set(labels)) == len(labels)
        self.labels = labels if are_distinct else [str(place + 1) for place in range(len(labels))]
        self._taken: set[str] = set()
        self.observations = self._of_observations(network)

    def usual(self, stem: str, *points: int) -> str:
        """Return `stem` with the labels of `points` as its index, such as d_AB, even if it is taken.

        The name is not reserved, but its stem and points are recorded for `latex` and `spellings`.
        """
        labels = [self.labels[point] for point in points]
        between = "__" if stem == "nu" else "" if all(len(label) == 1 for label in labels) else "_"
        self._origins.setdefault(name := f"{stem}_{between.join(labels)}", (stem, points))
        return name

    def _origin(self, name: str) -> tuple[str, list[str], str] | None:
        """Return the stem, the ids and the number of a name that was made here, or None for any other."""
        usual, _, number = (name, "", "") if name in self._origins else name.rpartition("_")
        if name in self._given or usual not in self._origins:
            return None
        stem, points = self._origins[usual]
        return stem, [self._ids[point] for point in points], number

    def spellings(self, names: Iterable[str]) -> dict[str, str]:
        """Map other spellings of `names`, with the ids themselves, to those names: "H_T-3" to H_T3.

        So "d_A_B" maps to d_AB and, where x is east, x_A and y_A to E_A and N_A. Only names that were made
        here get any, and a spelling that is itself in `names` is left out.
        """
        found, names = {}, set(names)
        for name in sorted(names):
            if origin := self._origin(name):
                stem, ids, number = origin
                users = {"E": "x", "N": "y"} if self._is_x_east else {}
                for letter, between in product((stem, users.get(stem, stem)), ("_", "__")):
                    found[f"{letter}_{between.join(ids)}{number and '_'}{number}"] = name
        return {typed: name for typed, name in found.items() if typed not in names}

    def latex(self, name: str) -> str:
        """Return the LaTeX symbol of `name`, with the ids of its points as its index.

        It is "" if the name was not made here, or if each id is one character and its own label, and so
        prints well as it is. An id that LaTeX cannot hold is replaced by its label.
        """
        origin = self._origin(name)
        if not origin or all(len(id) == 1 and id in self.labels for id in origin[1]):
            return ""
        stem, ids, number = origin
        indices = [_id_latex(id) or self.labels[self._ids.index(id)] for id in ids]
        above = [indices.pop()] if stem == "nu" else []
        above += [f"({number})"] if number else []
        return (
            symbol_of(stem).latex + script("_", ",".join(indices)) + script("^", "".join(above)) * bool(above)
        )

    def new(self, stem: str, *points: int) -> str:
        """Reserve and return an unused name made of `stem` and the labels of `points`.

        If the usual one is taken, it gets a prime, and after that a number.
        """
        name, number = self.usual(stem, *points), 1
        while name in self._taken:
            number += 1
            name = (
                self.usual(f"{stem}prime", *points)
                if number == 2
                else f"{self.usual(stem, *points)}_{number}"
            )
        self._taken.add(name)
        return name

    def _of_observations(self, network: NetworkModel) -> list[str]:
        """Reserve and return a name for each observation: the user's, or else the usual one, such as d_AB.

        Usual names that several share are numbered. A user's name that is invalid or stands twice is refused.
        The user's names count only if this object was made `with_given_names`.
        """
        rows = [network.locate(row) for row in range(network.starts[-1])]
        names, usual = {}, []
        for row, (group, row_in_group) in enumerate(rows):
            points = group.points[row_in_group].tolist()
            usual.append(self.usual(group.kind.letter, *points[2:], *points[:2]))
            if given := self._with_given_names and group.names and group.names[row_in_group]:
                with at(network.describe(row)):
                    if (name := checked_name(given)) in self._taken:
                        raise SymadjError(
                            f"the name {quoted(given)} stands twice. Give each observation its own."
                        )
                names[row] = name
                self._taken.add(name)
                self._given.add(name)
        counts, seen = Counter(name for row, name in enumerate(usual) if row not in names), Counter[str]()
        for row, name in enumerate(usual):
            while row not in names:
                seen[name] += 1
                numbered = name if counts[name] == seen[name] == 1 else f"{name}_{seen[name]}"
                if numbered not in self._taken:
                    names[row] = numbered
                    self._taken.add(numbered)
        return [names[row] for row in range(len(rows))]


def _kept_apart(labels: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Return distinct labels. One that is its point's id stays, and another gains a letter if it must."""
    taken, found = {label for label, id in zip(labels, ids, strict=True) if label == id}, []
    for label, id in zip(labels, ids, strict=True):
        tries = chain([label], (label + part_letter(place) for place in count(1)))
        found.append(label if label == id else next(name for name in tries if name not in taken))
        taken.add(found[-1])
    return found


def _id_latex(id: str) -> str:
    """Return an id as the LaTeX of an index: a number, a symbol, or else upright text without its accents.

    It is "" if that text would have over 24 characters, would start with neither a letter nor a digit, or
    would hold anything but ASCII letters, digits, spaces and the signs - . / _.
    """
    if _PRINTS_AS_SYMBOL.fullmatch(id):
        return id if id.isdigit() else symbol_of(id).latex
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", id) if not unicodedata.combining(sign))
    is_printable = re.fullmatch(r"[A-Za-z0-9][-A-Za-z0-9 ./_]{0,23}", bare)
    return r"\text{" + bare.replace("_", r"\_") + "}" if is_printable else ""
