"""The table of steps is applied to one problem here: which steps it has, and what their rows stand for."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.model.classification import observations_in
from symadj.model.model import Model
from symadj.procedure.latex import LawPrinter
from symadj.procedure.method import FACTS_OF_FORM, Fact, Form
from symadj.procedure.step import Along, Step
from symadj.procedure.table import steps_for


class Procedure:
    """A procedure holds the steps that a model takes when it is worked in the given form."""

    def __init__(self, model: Model, form: Form) -> None:
        self.model, self.form = model, form

    @cached_property
    def constraints(self) -> tuple[str, ...]:
        """Return the keys of the equations that hold no observation; none unless this is an adjustment."""
        keys = self.model.equation_keys if self.form.is_adjustment else ()
        return tuple(key for key in keys if not observations_in(self.model, key))

    @cached_property
    def equations(self) -> tuple[str, ...]:
        """Return the keys of the equations that are no constraints."""
        constraints = set(self.constraints)
        return tuple(key for key in self.model.equation_keys if key not in constraints)

    @cached_property
    def unused(self) -> tuple[str, ...]:
        """Return the observations that are in no equation."""
        used = {name for key in self.equations for name in observations_in(self.model, key)}
        return tuple(name for name in self.model.observations if name not in used)

    @cached_property
    def facts(self) -> Fact:
        """Return what holds of the problem by its declarations alone."""
        model = self.model
        declared = {
            Fact.OBSERVATIONS: model.observations,
            Fact.PARAMETERS: model.parameters,
            Fact.DERIVED: model.derived,
            Fact.UNKNOWNS: model.unknowns,
            Fact.CONSTRAINTS: model.parameters and self.constraints,
            Fact.UNUSED: self.form.is_adjustment and self.unused,
            Fact.ELIMINATED: model.elimination,
            Fact.POINTS: model.points,
            Fact.COFACTORS_SHOWN: "cofactors" in model.options.show,
        }
        return FACTS_OF_FORM[self.form] | holding(declared)

    @cached_property
    def steps(self) -> Mapping[str, Step]:
        return steps_for(self.facts)

    @cached_property
    def laws(self) -> LawPrinter:
        return LawPrinter(self.steps, self.model.options.hide)

    def names(self, along: Along) -> Sequence[str]:
        """Return the names of the variables, or the keys of the equations, that run along a matrix."""
        model = self.model
        return {
            Along.OBSERVATIONS: model.observations,
            Along.PARAMETERS: model.parameters,
            Along.VARIABLES: model.program.variables,
            Along.RESULTS: model.derived if self.form.is_adjustment else model.unknowns,
            Along.EQUATIONS: self.equations,
            Along.CONSTRAINTS: self.constraints,
        }[along]

    def labels(self, key: str) -> list[Sequence[str]]:
        """Return the names of a step's rows, and of its columns if it has any."""
        return [self.names(side.along) for side in self.steps[key].sides]

    def sources(self, key: str) -> set[str]:
        """Return the keys of all the steps that a step's law rests on, directly or through others."""
        law = self.steps[key].law if key in self.steps else None
        return {
            source for earlier in (law.inputs if law else ()) for source in (earlier, *self.sources(earlier))
        }

    def shape(self, key: str) -> tuple[int, ...]:
        return tuple(map(len, self.labels(key)))

    def unit_factors(
        self, key: str, factors: Callable[[Sequence[str]], Array], overall: float = 1.0
    ) -> Array:
        """Return the factor on each entry of a step when units change, in the step's shape.

        `factors` gives the factor of each name along a side, which is raised to that side's power. `overall`
        multiplies all entries.
        """
        sides = (factors(self.names(side.along)) ** side.power for side in self.steps[key].sides)
        return np.asarray(reduce(np.multiply.outer, sides, np.array(overall)))


def holding(facts: Mapping[Fact, object]) -> Fact:
    """Return the union of the facts whose values are true."""
    return reduce(Fact.__or__, (fact for fact, holds in facts.items() if holds), Fact.NONE)
