"""This module reads the sights, stations and heights in a Leica GSI-8 or GSI-16 file."""

import math
from dataclasses import replace
from pathlib import Path

from symadj import limits
from symadj.errors import Notice, SymadjError, at, listed
from symadj.files.text import read_text
from symadj.network.field_book import FieldBook, Point
from symadj.network.readers.gsi_words import Block, blocks_of
from symadj.network.rows import Row
from symadj.units.unit import METRE

_UNNAMED = "STATION"
_STATION_CODES = ("2", "21")
_ID, _CODE, _CODE_ID, _CODE_HEIGHT = "11", "41", "42", "43"
_DIRECTION, _ZENITH, _SLOPE, _HORIZONTAL, _RISE = "21", "22", "31", "32", "33"
_TARGET, _STATION = ("81", "82", "83"), ("84", "85", "86")  # east, north, height
_TARGET_HEIGHT, _INSTRUMENT_HEIGHT = "87", "88"
_READINGS = (_DIRECTION, _ZENITH, _SLOPE, _HORIZONTAL)
# The instrument's number and type, the date, the corrections that it has applied, and remarks.
_NOTES = {"12", "13", "17", "18", "19", "51", "52", "53", "58", "59", *map(str, range(71, 80))}


class GsiFile:
    """A GsiFile reads the file at `path` into a field book, block by block."""

    def __init__(self, book: FieldBook, path: Path) -> None:
        self._book, self._path = book, path
        self._station, self._set_ups = "", dict[str, int]()
        self._heights: dict[str, float] = {}
        self._positions: dict[str, tuple[float, ...]] = {}  # of the stations
        self._targets: dict[str, tuple[float, ...]] = {}  # as computed at the first station
        self._idle: dict[str, list[int]] = {}  # the lines of each word that is not used

    def read(self, has_list: bool) -> None:
        """Add the file's observations to the book, and warn of the words that are not used.

        Unless the network has a list of points (`has_list`), the file's positions become starting
        coordinates, and its unit of length the book's; with a list, stations whose position it lacks are
        warned of. A book with no notation of angles takes the file's. A faulty file, or one with no
        observation, is refused.
        """
        book, name = self._book, self._path.name
        with at(self._path):
            blocks = blocks_of(read_text(self._path, limits.TABLE_FILE_BYTES))
        words = [word for block in blocks for word in block.words.values()]
        self._unit = next((word.length_unit for word in words if word.index in (_SLOPE, _HORIZONTAL)), METRE)
        for block in blocks:
            with at(f"{name}, line {block.line}"):
                self._block(block)
        if not any(book.rows.values()):
            raise SymadjError(
                f"{self._path}: no block has a direction, a zenith or a distance (words 21, 22, 31 and 32). "
                "Export the measurements, and not only the coordinates."
            )
        if book.angle_notation is None:
            book.angle_notation = next((word.notation for word in words if word.index in _READINGS[:2]), None)
        if not has_list:
            book.convention = replace(book.convention, unit=self._unit)
            self._take_positions()
        elif lacking := [station for station in self._positions if station not in book.points]:
            book.notices.append(Notice("gsi_positions", tuple(lacking)))
        if self._idle:
            names = (
                f"{index} ({name}, line {listed(map(str, lines), 5)})" for index, lines in self._idle.items()
            )
            book.notices.append(Notice("gsi_words", tuple(names)))

    def _block(self, block: Block) -> None:
        """Read one block as a station, a sight or a target's height, and note the words that are not used.

        A sight's observations go to the book. Stations and heights are kept for the blocks that follow.
        """
        words, used = block.words, {_ID, *_NOTES}
        if block.text(_CODE) in _STATION_CODES and _CODE_ID in words:
            self._set_up(block.text(_CODE_ID))
            if _CODE_HEIGHT in words:
                self._set_height("h_i", words[_CODE_HEIGHT].length(self._unit))
            used |= {_CODE, _CODE_ID, _CODE_HEIGHT}
        elif not words.keys().isdisjoint(_READINGS):
            used |= self._sight(block)
        elif not words.keys().isdisjoint((*_STATION, _INSTRUMENT_HEIGHT)):
            self._set_up(block.text(_ID))
            used |= self._read_station(block)
        elif _TARGET_HEIGHT in words:
            self._set_height("h_j", block.length(_TARGET_HEIGHT))
            used.add(_TARGET_HEIGHT)
        for index in words:
            if index not in used:
                self._idle.setdefault(index, []).append(block.line)

    def _set_up(self, station: str) -> None:
        """Start a new set-up, with a new orientation, at `station`. An empty name gets a made-up one.

        A made-up name is warned of. At another station, the instrument's height is forgotten.
        """
        if not station:
            station = f"{_UNNAMED}{len(self._set_ups) + 1}"
            self._book.notices.append(Notice("gsi_unnamed_station", (station,)))
        if station != self._station:
            self._heights.pop("h_i", None)
        self._station = station
        self._set_ups[station] = self._set_ups.get(station, 0) + 1

    def _set_height(self, name: str, height: float) -> None:
        """Keep `height` as "h_i" or "h_j" for the sights that follow, unless it is NaN."""
        if not math.isnan(height):
            self._heights[name] = height

    def _read_station(self, block: Block) -> set[str]:
        """Keep the block's heights of instrument and target, and the station's position if it has none yet.

        Return the indices of all GSI words that can hold those, whether the block has them or not.
        """
        self._set_height("h_i", block.length(_INSTRUMENT_HEIGHT))
        self._set_height("h_j", block.length(_TARGET_HEIGHT))
        if not math.isnan(sum((position := tuple(map(block.length, _STATION)))[:2])):
            self._positions.setdefault(self._station, position)
        return {*_STATION, _INSTRUMENT_HEIGHT, _TARGET_HEIGHT}

    def _sight(self, block: Block) -> set[str]:
        """Add the block's direction, zenith angle and distance to the book.

        A set-up with a made-up name starts first if there is no station, or if the block gives it another
        position. The block's heights and station position are kept. Of two distances, the slope one is taken
        unless there is no zenith. At the first station, the target's coordinates are kept as starting values.
        Return the indices of the words that were used, or that the instrument computed from those.
        """
        position = tuple(map(block.length, _STATION[:2]))
        has_moved = math.dist(position, self._positions.get(self._station, position)[:2]) > 0
        if not self._station or has_moved:
            self._set_up("")
        used = {*_READINGS, *_TARGET, *self._read_station(block)}
        # A distance of zero was not measured.
        slope, horizontal = (block.length(index) or math.nan for index in (_SLOPE, _HORIZONTAL))
        zenith = block.angle(_ZENITH)
        values = {"direction": block.angle(_DIRECTION) % math.tau, "zenith": zenith}
        if math.isnan(slope) or (math.isnan(zenith) and not math.isnan(horizontal)):
            values["distance"] = horizontal
        else:
            values["slope_distance"] = slope
        if not math.isnan(zenith):
            used.add(_RISE)
        ends, place = (self._station, block.text(_ID)), f"{self._path.name}, line {block.line}"
        for name, value in values.items():
            if not math.isnan(value):
                row = Row(
                    ends, value, math.nan, place, str(self._set_ups[self._station]), dict(self._heights)
                )
                self._book.add_observation(self._book.kinds[name], row)
        computed = tuple(map(block.length, _TARGET))
        if len(self._set_ups) == 1 and not math.isnan(sum(computed[:2])) and (slope > 0 or horizontal > 0):
            self._targets.setdefault(ends[1], computed)
        return used

    def _take_positions(self) -> None:
        """Add the positions of stations and targets to the book, as points with starting coordinates.

        If stations share a position, each was set up in its own frame, so only the first station is taken. A
        warning names the others.
        """
        positions = dict(self._positions)
        if len({position[:2] for position in positions.values()}) < len(positions):
            _, *later = positions
            self._book.notices.append(Notice("gsi_positions", tuple(later)))
            positions = {name: position for name, position in positions.items() if name not in later}
        for name, (y, x, height) in (positions | self._targets | positions).items():
            self._book.add_point(name, Point((y, x, height)))
