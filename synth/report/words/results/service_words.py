"""This module describes the instrument in service: its temperature, hysteresis, measuring force and compensation."""

from collections.abc import Iterator

from synth.accuracy.result import Result
from synth.files.documents.service import materials
from synth.model.kinematics.mechanism import numbered
from synth.model.spec import Spec
from synth.report.words.formats import DIGITS, figure, length, telling_digits, utilisation
from synth.report.words.own_units import error_size, shown_unit

_CLOSE = 1.5e-6
"""The grades of one alloy differ by about this much for each kelvin."""
_MM_PER_M = 1e3


def celsius(spec: Spec, kelvins: float) -> str:
    """Format the temperature that lies so many kelvins from the reference."""
    return figure(round(spec.service.temperature.reference + kelvins, 9), "°C")


def temperature_range(spec: Spec) -> str:
    temperature = spec.service.temperature
    low = f"{figure(temperature.low)} to " * (temperature.low != temperature.high)
    return low + figure(temperature.high, "°C")


def service_facts(result: Result) -> Iterator[tuple[str, str]]:
    """Yield the labelled figures of a design with exact dimensions in service."""
    if result.design is None or result.service_utilisation is None:
        return
    spec, envelope = result.design.spec, result.design.spec.envelope
    conditions = [f"at {temperature_range(spec)}"] * spec.service.temperature.varies
    conditions += ["rising" if envelope.forward_only else "rising and falling"] * spec.service.lags
    if conditions:
        level = utilisation(result.service_utilisation)
        yield "In service", f"utilisation {level} with exact dimensions, {', '.join(conditions)}"
    if result.hysteresis is not None:
        limit = envelope.hysteresis and envelope.hysteresis / envelope.unit_size
        size = error_size(spec, result.hysteresis, telling_digits(limit and result.hysteresis / limit))
        allowed = f" (allowed: {error_size(spec, limit)})" if limit else ""
        yield "Hysteresis", f"{size} at most between a falling and a rising reading{allowed}"
    if result.measuring_force:
        yield _measuring_force(spec, result)
    for number, stage in enumerate(result.stages, 1):
        for name in stage.mechanism.lengths:
            if (expansion := (result.compensation or {}).get(label := numbered(name, number))) is not None:
                yield "Compensation", _compensation(spec, label, abs(stage.values[name]), expansion)


def _measuring_force(spec: Spec, result: Result) -> tuple[str, str]:
    slides, limit = spec.takes == "length", spec.envelope.measuring_force
    unit, factor = shown_unit(spec, "N" if slides else "N*m")
    if not slides:
        unit, factor = ("N·mm", 1.0) if factor == 1 else ("lbf·in", factor / _MM_PER_M)

    def between(least: float, most: float) -> str:
        digits = telling_digits(most / limit) if limit and slides else DIGITS
        return " to ".join(dict.fromkeys(figure(factor * end, digits=digits) for end in (least, most))) + f" {unit}"

    text = ", ".join(f"{between(*ends)} {way}" for way, ends in (result.measuring_force or {}).items())
    allowed = f" (allowed: {figure(factor * limit, unit, DIGITS)})" if limit and slides else ""
    return "Measuring force" if slides else "Measuring torque", text + allowed


def _compensation(spec: Spec, name: str, size: float, expansion: float) -> str:
    """Say how a length of this `size` in mm can be given this `expansion` for each kelvin."""
    catalog = materials()
    nearest = min(catalog, key=lambda material: abs(catalog[material] - expansion))
    wanted, material = (
        f"{name} must have an expansion of {_ppm(expansion)}",
        f"{nearest}, with {_ppm(catalog[nearest])}",
    )
    if abs(catalog[nearest] - expansion) <= _CLOSE:
        return f"{wanted}. An ordinary material is close: {material}. Give it in temperature.expansion, and check."
    beyond = [other for other in catalog if (catalog[other] - expansion) * (catalog[nearest] - expansion) < 0]
    if beyond:
        other = min(beyond, key=lambda other: abs(catalog[other] - expansion))
        part = size * (expansion - catalog[nearest]) / (catalog[other] - catalog[nearest])
        joined = f"{length(spec, size - part, DIGITS)} of it in line with {length(spec, part, DIGITS)} of {other}"
        return f"{wanted}. Ordinary materials give that: the nearest is {material}; use {joined}."
    unit, factor = shown_unit(spec, "um")
    change = figure(_MM_PER_M * factor * size * abs(expansion), unit, DIGITS)
    return (
        f"{wanted}. No ordinary material has that (the nearest is {material}), so it needs a bimetal that "
        f"{'lengthens' if expansion > 0 else 'shortens'} it by {change} for each kelvin of warming."
    )


def _ppm(expansion: float) -> str:
    return figure(1e6 * expansion, "ppm/K")
