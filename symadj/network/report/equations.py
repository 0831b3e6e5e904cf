"""This module writes the observation equations of a network, with their derivatives."""

import re

from symadj.document.blocks import Math
from symadj.document.writer import Writer
from symadj.formulas.printed_derivatives import local_derivatives
from symadj.formulas.printer import Printer, partial
from symadj.formulas.symbols import Symbol
from symadj.formulas.tree import Call, Name, Node, Product, rebuilt
from symadj.network.axes import COORDINATES, HEIGHT, Convention
from symadj.network.kinds import SCALE, Kind
from symadj.network.model import NetworkModel
from symadj.network.report.notations import kind_name
from symadj.network.results import NetworkResult
from symadj.units.unit import MILLIMETRE


def write_equations(writer: Writer, result: NetworkResult) -> None:
    """Write the section that explains the symbols and gives each kind's equation with its derivatives."""
    writer.step("observation_equations")
    writer.say("network_equations")
    _explain_symbols(writer, result.network)
    _explain_corrections(writer, result.network)
    for group in result.network.groups:
        _write_kind(writer, result, group.kind)


def _explain_symbols(writer: Writer, network: NetworkModel) -> None:
    """Explain the orientation, the backsight, the bearing and the lengths, where the equations hold them."""
    groups = network.groups
    if network.sets:
        writer.say("orientation_explained")
    if any(group.kind.ends == 3 for group in groups):
        writer.say("backsight_explained")
    if any("bearing" in group.kind.functions for group in groups):
        writer.say("bearing_from_y" if network.convention.is_x_east else "bearing_explained")
    if angles := [group.kind for group in groups if group.kind.is_built_in and group.kind.is_angle]:
        writer.say("lengths_explained" if any(kind.axes & HEIGHT for kind in angles) else "length_explained")


def _explain_corrections(writer: Writer, network: NetworkModel) -> None:
    """Explain the grid scale, centring, instrument heights and curvature, where the network has them."""
    groups = network.groups
    if any(group.kind.is_built_in and SCALE in group.kind.data for group in groups):
        writer.say("scale_explained", scale=Math(f"{SCALE} = {writer.number(network.scale, digits=9)}"))
    if network.centring:
        writer.say("centring_explained", sigma=Math(f"c = {writer.number(network.centring, MILLIMETRE, 3)}"))
    if any(group.kind.takes_heights for group in groups):
        writer.say("heights_explained")
    for group in [group for group in groups if group.kind.is_built_in and "k" in group.kind.data][:1]:
        writer.say(
            "curvature_explained",
            k=Math(f"k = {writer.number(group.data['k'][0])}"),
            radius=Math(f"R = {writer.number(group.data['R'][0] / 1000, digits=7)}" + r"\,\mathrm{km}"),
        )


def _write_kind(writer: Writer, result: NetworkResult, kind: Kind) -> None:
    """Write one kind's name, its observation equation and its derivative by each unknown."""
    network = result.network
    symbol = _lettered(kind.symbol, network.convention) if kind.is_built_in else kind.symbol
    coordinates = {name: Symbol(network.convention.name(name)) for name in COORDINATES}
    printer = Printer(
        writer.language, {"#": Symbol(symbol), **(coordinates if network.convention.is_x_east else {})}
    )
    known: tuple[tuple[str, Node], ...] = ()
    shown = kind.formula
    if kind.is_built_in and kind.is_angle:
        known = (("d", kind.expanded("{horizontal}")), ("s", kind.expanded("{slope}")))
        shown = _with_arccosine(shown)
    writer.label(kind_name(writer, result, kind))
    writer.equations([[symbol, printer(shown)]])
    derivatives = local_derivatives("#", kind.formula, kind.unknowns, known)
    writer.equations(
        [partial(symbol, printer.symbol(derivative.by).latex), printer(derivative.formula)]
        for derivative in derivatives
    )


def _with_arccosine(node: Node) -> Node:
    """Return the formula with atan2(d, rise) as acos(rise / s), which is how books write a zenith angle.

    The angle is still computed by atan2, which is exact near the plumb line too.
    """
    if isinstance(node, Call) and node.function == "atan2":
        return Call("acos", (Product((node.arguments[1], Name("s")), (1, -1)),))
    return rebuilt(node, _with_arccosine)


def _lettered(latex: str, convention: Convention) -> str:
    """Return the symbol `latex` with its x and y as the user's `convention` names them."""
    return re.sub("[a-zA-Z]+", lambda word: convention.name(word[0]), latex)
