"""This module reads study files, which hold a formula under [model] and its [variables]."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from synth.errors import InputError, quoted, suggestion
from synth.files.attachments import Attachments
from synth.files.documents.production import read_probability, read_production
from synth.files.documents.variation.definitions import Definitions, require_name
from synth.files.documents.variation.shares import CONVERTED
from synth.files.documents.variation.study_units import Converted, Quantity, convert
from synth.files.documents.variation.variables import VariableReader
from synth.files.section import Section
from synth.files.values.units import NUMBER, PERCENT, Measure, Unit, read_measure, read_unit
from synth.formula.expression import Node, Program, substitute, walk
from synth.model.findings import Finding, not_shown, warning
from synth.model.study import Study
from synth.model.variation.tolerances import Variable

MAX_VARIABLES = 200
_NEAR_LIMIT = 3.0
"""A value within this factor of a limit is of the size that the limit was written for."""


def read_study(top: Section, path: Path) -> Study:
    top.allow(("format", "name", "model", "define", "variables", "correlation", "production"), "is no key of a study")
    model = top.section("model", ("output", "unit", "limits", "confidence", "objective"))
    listed = top.section("variables")
    if not 0 < len(listed.entries) <= MAX_VARIABLES:
        raise top.error(
            "variables", f'must name 1 to {MAX_VARIABLES} variables, as in r = {{ mean = "10 mm", sigma = "0.01 mm" }}'
        )
    attachments = Attachments(path)
    readers = []
    for name in listed.entries:
        require_name(listed, name)
        readers.append(VariableReader(listed, name, attachments))
    names = {reader.name: reader.node for reader in readers}
    variables = tuple(variable for reader in readers for variable in reader.variables)

    unit = _unit(model)
    size = unit.size if unit.kind in CONVERTED else 1.0
    quantities = {reader.name: reader.quantity for reader in readers}
    definitions = Definitions(top.section("define"), quantities)
    written = definitions.read(model, "output")
    try:
        converted = convert(written, quantities, unit, model.name("output"), attachments)
    except InputError as error:
        raise _at_its_source(error, written, definitions, quantities) from None
    output = _finite(model, "output", substitute(converted.formula, names), variables)
    limits = _limits(model, unit, converted.is_difference)
    attachments.findings += _mixed_pressures(model, [unit, *(quantity.unit for quantity in quantities.values())])
    for section in (model, top.section("define")):
        attachments.findings += _degrees_as_radians(section, quantities)
    if converted.formula is not written and _has_bare_number(written, quantities):
        both = Program([output / size, substitute(written, names) / size])({v.name: v.nominal for v in variables})
        attachments.findings += _converted_twice(float(both[0]), float(both[1]), limits, unit)
    objective = None
    if "objective" in model:
        formula = _objective(model, definitions, converted, unit, quantities, attachments)
        objective = _finite(model, "objective", substitute(formula, names), variables)
    attachments.notes += definitions.notes()
    production = read_production(top.section("production"), study=True)
    return Study(
        name=top.text("name", "") or path.stem,
        output=output / size,
        unit=unit.name,
        limits=limits,
        variables=variables,
        correlations=_correlations(top, variables),
        production=replace(production, confidence=read_probability(model, "confidence")),
        objective=objective,
        free_means={reader.name: reader.free for reader in readers if reader.free},
        source=attachments.source(path, top.entries),
    )


def _degrees_as_radians(section: Section, quantities: dict[str, Quantity]) -> list[Finding]:
    """Flag each angle that has no unit and exceeds a turn in radians, since it was most likely meant in degrees."""
    bare = {name: quantity.nominal for name, quantity in quantities.items() if not quantity.unit.name}
    doubts = []
    for key, text in section.entries.items():
        for call, angle in re.findall(r"\b((?:sin|cos|tan)\(\s*([\w.]+)\s*\))", text) if isinstance(text, str) else ():
            size = float(angle) if re.fullmatch(r"[0-9]+\.?[0-9]*", angle) else bare.get(angle, 0)
            if abs(size) > 2 * np.pi:
                doubt = (
                    f"{section.name(key)}: {call} is of {size:g} radians, which is more than a turn; "
                    f'write {size:g}° for degrees, or give a variable of "{size:g} rad"'
                )
                doubts.append(not_shown("degrees-or-radians", doubt, key=section.name(key)))
    return doubts


def _at_its_source(
    error: InputError, formula: Node, definitions: Definitions, quantities: dict[str, Quantity]
) -> InputError:
    """Return an error of units under the key of the first sub-formula that has it too, or else unchanged."""
    parts = set(walk([formula]))
    for name, part in definitions.formulas.items():
        try:
            if part in parts:
                convert(part, quantities, None, definitions.section.name(name), Attachments(Path()))
        except InputError as own:
            if own.cause == error.cause:
                return own
    return error


def _objective(
    model: Section,
    definitions: Definitions,
    output: Converted,
    unit: Unit,
    quantities: dict[str, Quantity],
    attachments: Attachments,
) -> Node:
    """Return the objective, in which `output` stands for the model's output unless a variable has that name."""
    formula = definitions.read(model, "objective", "output")
    known = {"output": Quantity(unit, 0.0)} | quantities
    formula = convert(formula, known, None, model.name("objective"), attachments).formula
    return formula if "output" in quantities else substitute(formula, {"output": output.formula})


def _finite(model: Section, key: str, formula: Node, variables: tuple[Variable, ...]) -> Node:
    if not np.isfinite(Program([formula])({variable.name: variable.nominal for variable in variables})[0]):
        raise model.error(key, "has no finite value at the variables' nominal values")
    return formula


def _mixed_pressures(model: Section, units: list[Unit]) -> list[Finding]:
    limits = [read_measure(end).unit for end in model.items("limits") if not _is_open(end)]
    if not {"gauge", "absolute"} <= {unit.basis for unit in (*units, *limits)}:
        return []
    doubt = (
        "model: both gauge and absolute pressures are given, and the air's pressure is added to none. "
        "Give all in the same way, unless the formula adds it."
    )
    return [warning("gauge-and-absolute", doubt, key="model")]


def _has_bare_number(formula: Node, quantities: dict[str, Quantity]) -> bool:
    leaves = (node for node in walk([formula]) if not node.args)
    return any(node.op == "constant" or not quantities[node.value].unit.name for node in leaves)


def _converted_twice(converted: float, written: float, limits: tuple[float, float], unit: Unit) -> list[Finding]:
    """Warn where the limits suit the formula as it is written better than the converted one."""

    def factor_to_limit(value: float) -> float:
        ratios = (abs(value / limit) for limit in limits if value and limit and math.isfinite(limit))
        return min((max(ratio, 1 / ratio) for ratio in ratios), default=math.inf)

    low, high = limits
    only_written_fits = low <= written <= high and not low <= converted <= high
    # An open or a two-signed band also holds a value that is far too small or too large.
    enclosed = low <= converted <= high and 0 < low * high < math.inf
    nearer = factor_to_limit(written) < min(_NEAR_LIMIT, factor_to_limit(converted)) and not enclosed
    if math.isclose(converted, written) or not (only_written_fits or nearer):
        return []
    used, other = (Measure(float(f"{value:.6g}"), unit) for value in (converted, written))
    doubt = (
        f"model.output: is {used} with its units converted, which is the value used, but {other} as it is written, "
        "which suits the limits better. If one of its numbers holds a conversion, take that out."
    )
    return [warning("converted-twice", doubt, key="model.output")]


def _is_open(end: object) -> bool:
    return str(end).strip().lower().lstrip("+-−").split(" ")[0] in ("inf", "none")


def _unit(model: Section) -> Unit:
    """Return the output's unit as it is stated, or else the unit of its limits."""
    if "unit" in model:
        with model.blame("unit"):
            return read_unit(model.text("unit"))
    with model.blame("limits"):
        units = [read_measure(end).unit for end in model.items("limits") if not _is_open(end)]
    return next((unit for unit in units if unit.name), read_unit(""))


def _limits(model: Section, unit: Unit, is_difference: bool) -> tuple[float, float]:
    ends = model.get("limits", ["inf", "inf"])
    if not isinstance(ends, list) or len(ends) != 2:
        raise model.error("limits", 'must be two values, such as ["9.9 mm", "10.1 mm"] or [-inf, "10.1 mm"]')

    def limit(end: object, side: int) -> float:
        if _is_open(end):
            return side * math.inf
        measure = read_measure(end)
        if not measure.unit.name:
            return measure.number
        if {measure.unit.kind, unit.kind} == {NUMBER, PERCENT} and unit.name:
            return measure.value / unit.size
        return measure.difference_in(unit) if is_difference else measure.position_in(unit)

    with model.blame("limits"):
        low, high = limit(ends[0], -1), limit(ends[1], 1)
    if low >= high:
        raise model.error("limits", f"the lower limit, {low:g}, is not below the upper, {high:g}")
    return low, high


def _correlations(top: Section, variables: tuple[Variable, ...]) -> dict[tuple[str, str], float]:
    laws = {variable.name: variable.law.kind for variable in variables if not variable.part_of}
    correlations: dict[tuple[str, str], float] = {}
    for section in top.sections("correlation"):
        section.allow(("between", "rho"))
        names = section.texts("between")
        for name in names:
            if name not in laws:
                raise section.error("between", f"unknown variable {quoted(name)}; {suggestion(name, laws)}")
            if laws[name] != "normal":
                raise section.error("between", f"only normal variables can be correlated, and {name} is {laws[name]}")
        if len(set(names)) != 2 or len(names) != 2 or (min(names), max(names)) in correlations:
            raise section.error("between", "must name two different variables, and each pair only once")
        rho = section.measure("rho", "").value
        if abs(rho) > 1:
            raise section.error("rho", f"must lie between -1 and 1, but is {rho:g}")
        correlations[min(names), max(names)] = rho
    order, matrix = list(laws), np.eye(len(laws))
    for (first, second), rho in correlations.items():
        matrix[order.index(first), order.index(second)] = matrix[order.index(second), order.index(first)] = rho
    if np.linalg.eigvalsh(matrix).min() < -1e-10:
        raise InputError(
            "these correlations are impossible together: their matrix is not positive semidefinite", "correlation"
        )
    return correlations
