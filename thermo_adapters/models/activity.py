"""Liquids at low pressure, as an excess Gibbs energy on the pure liquids' measured properties."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.components import spline
from thermo_adapters.components.activity_tables import subgroups
from thermo_adapters.components.component import Component
from thermo_adapters.components.liquid import pure_liquid
from thermo_adapters.interrupts import interruptible
from thermo_adapters.models import activity_kernel as rows
from thermo_adapters.models.dissolved_gases import (
    Pair,
    dissolved_gases,
    gas_warnings,
    henry_corrections,
    is_gas,
    ordered,
)
from thermo_adapters.models.excess_kernel import PAIR_TERMS, size_rows
from thermo_adapters.models.phase import TC, Source
from thermo_adapters.models.protocol import PropertyModel

Constants = Mapping[str, Mapping[str, object]] | None

_HYDROGEN_FLUORIDE = "7664-39-3"


class ActivityModel(PropertyModel):
    """phi_i = gamma_i Psat_i / P in the liquid, and 1 in the vapour. A subclass ends by calling `_pack`."""

    compiled = True
    highest_pressure = 10e5
    sources: tuple[str, ...] = ("Vapour pressures and the liquids' properties come from the thermo library.",)
    pairs: FloatArray  # this and the next: see `excess_kernel`
    gases: FloatArray
    _form: float

    def __init__(self, components: Sequence[str | Component], constants: Constants = None) -> None:
        super().__init__(components, constants)
        self.liquids = tuple(map(pure_liquid, self.components))
        self.pair_sources: dict[Pair, str] = {}  # where the parameters of each pair of components came from
        if estimated := [
            c.name
            for c, liquid in zip(self.components, self.liquids, strict=True)
            if not liquid.heat_capacity_is_measured and not is_gas(c)
        ]:
            self.warnings += (
                f"The liquid's heat capacity is estimated (Rowlinson-Poling) for {', '.join(estimated)}.",
            )
        if acids := [c.name for c in self.components if _associates(c)]:
            self.warnings += (
                f"The association of {', '.join(acids)} in the vapour is not modelled, so volatilities and "
                "duties may be far out where there is much of it.",
            )

    def _lay_out(self, pairs: FloatArray, sizes: FloatArray | None) -> None:
        """Makes the arrays that `activity_kernel` reads."""
        ones, highest = np.ones(len(self.names)), self.data[TC].max()
        settings = np.outer([self._form, min(0.3 * highest, 200.0), max(0.8 * highest, 600.0)], ones)
        curves = np.array([np.concatenate(liquid[:5]) for liquid in self.liquids]).T
        parts = [self.data, settings, curves, size_rows(ones, ones) if sizes is None else sizes]
        self.data, self.pairs = np.ascontiguousarray(np.vstack(parts)), np.ascontiguousarray(pairs)
        self.gases = np.zeros((0, 2, PAIR_TERMS))

    def _pack(self, pairs: FloatArray, sizes: FloatArray | None = None) -> None:
        """Lays the model out, and then dissolves its gases."""
        self._lay_out(pairs, sizes)
        solutions = dissolved_gases(self.components, self.pair_sources)
        self.gases = henry_corrections(self, solutions)
        self.warnings += gas_warnings(self, solutions)
        self.pair_sources |= {ordered(s.gas, s.solvent): s.source for s in solutions}

    @property
    def source(self) -> Source:
        return self.data, self.pairs, self.gases

    @cached_property
    def immiscible_below(self) -> FloatArray:
        can_split = self._form not in (rows.IDEAL, rows.WILSON) or self.gases.size
        return np.full(len(self.names), np.inf if can_split else 0.0)

    def point(
        self, T: float, P: float, x: FloatArray, phase: np.int64, wanted: np.int64, out: FloatArray
    ) -> tuple[float, float, float, float]:
        return rows.activity_point(
            self.data, self.pairs, self.gases, float(T), float(P), np.array(x), phase, wanted, out
        )

    def pure_volumes(self, T: FloatArray) -> FloatArray:
        """The liquids' molar volumes, along a new last axis."""
        return self._along(T, [liquid.volume for liquid in self.liquids])

    def measured_surface_tensions(self, T: FloatArray) -> FloatArray:
        """The liquids' in N/m, along a new last axis. NaN stands for one that has not been measured."""
        unknown = np.full(spline.KNOTS, np.nan)
        return self._along(
            T, [s if (s := liquid.surface_tension).size else unknown for liquid in self.liquids]
        )

    @staticmethod
    def _along(T: FloatArray, curves: Sequence[FloatArray]) -> FloatArray:
        return np.stack([np.interp(T, spline.TEMPERATURES, curve) for curve in curves], axis=-1)


class Ideal(ActivityModel):
    """Raoult's law, and Henry's for a permanent gas in water."""

    name = "ideal"
    _form = rows.IDEAL

    @interruptible
    def __init__(self, components: Sequence[str | Component], *, constants: Constants = None) -> None:
        super().__init__(components, constants)
        self.pair_sources = dict.fromkeys(combinations(range(len(self.names)), 2), self.name)
        self._pack(np.zeros((0, 0, PAIR_TERMS)))


def _associates(c: Component) -> bool:
    """Hydrogen fluoride does, and so does a carboxylic acid that is light enough to boil much."""
    is_acid = any(group.main_name == "COOH" for group in subgroups(c.cas))
    return c.cas == _HYDROGEN_FLUORIDE or (is_acid and c.molar_mass < 0.125)
