"""This module reads one entry of a study's [variables]: a constant, or a distribution with its parameters."""

import math
from dataclasses import replace

import numpy as np

from synth.errors import InputError
from synth.files.attachments import TABLE_CHOICES, Attachments
from synth.files.documents.variation import long_tails
from synth.files.documents.variation.shares import CONVERTED, holds_share, read_deviation, without_basis
from synth.files.documents.variation.study_units import Quantity
from synth.files.documents.variation.tolerances import (
    BAND_LAWS,
    PINS,
    TERMS_KEYS,
    law_name,
    read_band,
    read_terms,
)
from synth.files.section import Section
from synth.files.text import plain
from synth.files.values.callouts import split_tolerance
from synth.files.values.numbers import PLUS_MINUS
from synth.files.values.units import ANGLE, LENGTH, PERCENT, Measure, Unit, read_measure, read_unit
from synth.formula.expression import variable
from synth.model.findings import Figure
from synth.model.variation.long_tails import FLOORED, LONG_TAILED
from synth.model.variation.tolerances import Law, Terms, Tolerance, Variable, with_clearance

_PARAMETERS = {
    "normal": ("mean", "sigma"),
    "truncated-normal": ("mean", "sigma", "low", "high"),
    "folded-normal": ("mean", "sigma"),
    "uniform": ("low", "high"),
    "triangular": ("low", "high", "mode"),
    "v-shaped": ("low", "high"),
    "arcsine": ("low", "high"),
    "rayleigh": ("sigma", "low"),
    **long_tails.KEYS,
    "measured": ("values", "table", *TABLE_CHOICES),
    "clearance": (),
}
_ANY = ("distribution", "nominal", "clearance", "pin", "free", *TERMS_KEYS)
_SCATTER = ("tolerance", "sigma", "low", "high", "mode", "values", "table")
_SIZES = ("nominal", "mean", "low", "high", "sigma", "scale", "clearance")
_WIDTHS = ("tolerance", "sigma", "scale")


def _entry(listed: Section, name: str) -> Section:
    """Return the variable's keys, with any tolerance that is written beside its size moved under `tolerance`."""
    if not isinstance(listed.get(name), dict):
        with listed.blame(name):
            size, band = split_tolerance(listed.get(name))
            measure = read_measure(size)
        if not band and PLUS_MINUS.match(plain(str(size))):
            size, band = str(Measure(0, measure.unit)), str(size)
        return Section({"nominal": size} | ({"tolerance": band} if band else {}), listed.name(name))
    section = listed.section(name)
    section.refuse_plus_minus("nominal", "mean", "low", "high", "mode")
    for key in ("nominal", "mean"):
        with section.blame(key):
            size, band = split_tolerance(section.get(key, ""))
        if band:
            if other := next((rival for rival in _SCATTER if rival in section), None):
                raise section.error(key, f"holds a tolerance, so {other} cannot be given too; keep one")
            section = Section(section.entries | {key: size, "tolerance": band}, section.path)
    return section


def _unit(section: Section) -> Unit:
    """Return the unit of the first size that has one.

    A percentage beside a plain number is a share, and no unit.
    """
    values = {key: without_basis(section.get(key)) for key in _SIZES if key in section}
    stated = Section({key: value for key, (value, of_nominal) in values.items() if not of_nominal}, section.path)
    sizes = {key: stated.measure(key) for key in stated.entries}
    has_number = any(size.number for key, size in sizes.items() if key not in _WIDTHS)
    shares = [key for key in _WIDTHS if has_number and key in sizes and sizes[key].unit.kind == PERCENT]
    units = (size.unit for key, size in sizes.items() if key not in shares)
    return next((unit for unit in units if unit.name), read_unit(""))


class VariableReader:
    """This reads an entry into the `variables` that scatter, the `node` for its name, and a `free` mean's bounds."""

    def __init__(self, listed: Section, name: str, attachments: Attachments) -> None:
        self.name, self.attachments = name, attachments
        self.section = section = _entry(listed, name)
        self.unit = _unit(section)
        usual = "measured" if "values" in section or "table" in section else "normal"
        self.kind = law_name(section, tuple(_PARAMETERS), usual)
        band = ("tolerance", "mean") if self.kind in (*BAND_LAWS, "clearance") else ()
        section.allow(dict.fromkeys((*_PARAMETERS[self.kind], *band, *_ANY)), f"is no key of a {self.kind} variable")

        law, nominal = self._law()
        nominal = self._size("nominal") if "nominal" in section else nominal
        if "free" in section and any(holds_share(section.get(key, ""), self.unit) for key in _WIDTHS):
            law = replace(law, relative=True)
        terms = self._terms(law, nominal)
        self._warn(law)
        unit = {LENGTH: "mm", ANGLE: "deg", PERCENT: ""}.get(self.unit.kind, self.unit.name)
        self.variables, self.node = [Variable(name, nominal, law, unit, terms)], variable(name)
        if "clearance" in section or self.kind == "clearance":
            if self.unit.name and self.unit.kind != LENGTH:
                raise section.error("clearance", "is for lengths only")
            clearance, pin = section.positive("clearance", LENGTH).value, section.word("pin", PINS, "normal")
            self.node, pins = with_clearance(self.node, name, clearance, pin, signed=nominal <= clearance)
            self.variables += pins
        elif "pin" in section:
            raise section.error("pin", "needs a clearance beside it")
        self.free = self._free(law, nominal) if "free" in section else None
        self.quantity = Quantity(self.unit, nominal, constant=not law.scale and not self.free)

    def _converted(self, measure: Measure) -> float:
        number = measure.position_in(self.unit)
        return number * self.unit.size if self.unit.kind in CONVERTED else number

    def _size(self, key: str, default: str | None = None) -> float:
        with self.section.blame(key):
            return self._converted(self.section.measure(key, default=default))

    def _width(self, key: str) -> float:
        return read_deviation(self.section, key, self.unit, self._stated_nominal(), or_zero=self.kind == "normal")

    def _stated_nominal(self) -> float:
        """Return the value that a percentage is a share of."""
        keys = ("nominal", "low" if self.kind == "rayleigh" else "mean")
        key = next((key for key in keys if key in self.section), None)
        return self._size(key) if key else 0.0

    def _terms(self, law: Law, nominal: float) -> Terms:
        terms = read_terms(self.section, self.unit, Terms(fixed=law.kind == "measured" or not law.scale), nominal)
        if terms.least > law.widest:
            raise self.section.error("least", f"is too wide for a {law.kind} law with this mean")
        return replace(terms, greatest=min(terms.greatest, law.widest))

    def _warn(self, law: Law) -> None:
        section, warn = self.section, self.attachments.warn
        if law.kind == "student-t" and law.shape[0] <= 4:
            warn(
                "heavy-tails",
                section.path,
                "with dof of 4 or less, a sampled standard deviation is rough, and a formula that "
                "squares the variable has none. Go by pf and the limits.",
            )
        for key in _WIDTHS if self.unit.name in ("ppm", "ppb") else ():
            if str(section.get(key, "")).strip().endswith("%"):
                warn(
                    "share-or-amount",
                    section.name(key),
                    "is absolute, since 1 % is 10,000 ppm. For a share, write % of nominal.",
                )

    def _ends(self) -> tuple[float, float]:
        open_ended = self.kind == "truncated-normal" and ("low" in self.section or "high" in self.section)
        low, high = (
            side * math.inf if open_ended and key not in self.section else self._size(key)
            for side, key in ((-1, "low"), (1, "high"))
        )
        if low >= high:
            raise self.section.error("low", f"must be below high, but {self.section.get('low')} is not")
        return low, high

    def _free(self, law: Law, nominal: float) -> tuple[float, float]:
        with self.section.blame("free"):
            low, high = map(self._converted, self.section.pair("free"))
        if low >= high:
            raise self.section.error("free", "must run from a lower to a higher value")
        if self.kind in ("folded-normal", "measured"):
            raise self.section.error("free", f"is not for a {self.kind} law, which cannot be moved")
        if law.relative and min(low * nominal, high * nominal) <= 0:
            raise self.section.error("free", "must not reach zero, since the scatter is a share of the nominal value")
        for end in (low, high) if law.kind in FLOORED else ():
            moved = law.moved(nominal, end)
            if moved.scale > long_tails.MOST_VARIATION * (moved.location - law.shape[0]):
                raise self.section.error("free", f"must keep the mean well above where the {law.kind} law begins")
        return low, high

    def _law(self) -> tuple[Law, float]:
        """Return the distribution, and the nominal value that it implies."""
        section, kind = self.section, self.kind
        centre = "mean" if "mean" in section or "nominal" not in section else "nominal"
        if "tolerance" in section:
            return self._toleranced(self._size(centre))
        if kind in LONG_TAILED:
            law = long_tails.LongTailReader(section, self._size, self._width).law(kind, centre)
            return law, law.location
        match kind:
            case "clearance":
                nominal = self._size(centre, "0")
                return Law("normal", nominal, 0), nominal
            case "normal":
                mean = self._size(centre)
                constant = "sigma" not in section and centre == "nominal" and "distribution" not in section
                return Law(kind, mean, 0 if constant else self._width("sigma")), mean
            case "truncated-normal":
                mean, sigma = self._size(centre), self._width("sigma")
                low, high = self._ends()
                return Law(kind, mean, sigma, ((low - mean) / sigma, (high - mean) / sigma)), mean
            case "folded-normal":
                mean, sigma = abs(self._size("mean", "0")), self._width("sigma")
                return Law(kind, 0, sigma, (mean / sigma,)), mean
            case "rayleigh":
                low = self._size("low", "0")
                return Law(kind, low, self._width("sigma")), low
            case "measured":
                values = self._measured()
                mean = float(np.mean(values))
                return Law(kind, mean, 1.0, tuple((np.sort(values) - mean).tolist())), mean
        return self._bounded()

    def _toleranced(self, nominal: float) -> tuple[Law, float]:
        for key in ("sigma", "low", "high", "mode"):
            self.section.at_most_one("tolerance", key)
        with self.section.blame("tolerance"):
            band = self.section.get("tolerance")
            is_share = holds_share(band, self.unit)
            half, shift = read_band(band, self.unit, self._stated_nominal() if is_share else nominal)
            if shift and nominal < 0 and is_share and self.unit.kind != LENGTH:
                self.attachments.warn(
                    "signed-band",
                    self.section.path,
                    "the band is added to the signed value, so its + side lies towards zero",
                )
            if shift and nominal < 0 and self.unit.kind == LENGTH:
                self.attachments.warn(
                    "signed-band",
                    self.section.path,
                    "the band is added to the signed value, which gives ",
                    Figure(nominal + shift, "mm"),
                    " at its middle; if it applies to the size, as in a design, "
                    "give the size, and put the minus sign in the formula",
                )
            return Tolerance(half, shift, "normal" if self.kind == "clearance" else self.kind).law(nominal), nominal

    def _bounded(self) -> tuple[Law, float]:
        section, kind = self.section, self.kind
        if "mean" in section:
            raise section.error("mean", f"a {kind} law takes low and high, or a nominal value and a tolerance")
        low, high = self._ends()
        middle, half = (low + high) / 2, (high - low) / 2
        mode = self._size("mode") if "mode" in section else middle
        if not low <= mode <= high:
            raise section.error("mode", "must lie between low and high")
        shape = (float(np.clip((mode - middle) / half, -1, 1)),) if kind == "triangular" else ()
        return Law(kind, middle, half, shape), mode

    def _measured(self) -> list[float]:
        section = self.section
        section.at_most_one("values", "table")
        key = "table" if "table" in section else "values"
        with section.blame(key):
            if key == "table":
                from synth.files.measured import read_measured

                measures = read_measured(section, self.name, self.unit, self.attachments)
            else:
                measures = list(map(read_measure, section.items(key)))
            if len(measures) < 2:
                raise InputError("needs two or more measured values, or give a table")
            if not self.unit.name:
                self.unit = next((measure.unit for measure in measures if measure.unit.name), self.unit)
            return list(map(self._converted, measures))
