"""This module gives the columns of a tolerance analysis, an allocation and the joint forces."""

from typing import TYPE_CHECKING

from synth.report.exports.columns import Column

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces


def summary_columns(scatter: "Scatter") -> list[Column]:
    entries, unit = scatter.to_dict(), scatter.unit
    columns = [Column("method", "", [scatter.method])]
    if scatter.x is not None:
        columns.append(Column("x", scatter.x_unit, [scatter.x]))
    if scatter.temperature is not None:
        columns.append(Column("temperature", "degC", [scatter.temperature]))
    if scatter.direction:
        columns.append(Column("direction", "", [scatter.direction]))
    columns += [Column(name, unit, [entries[name]]) for name in ("nominal", "mean", "bias", "std")]
    for name, own in (("interval", unit), ("worst_case", unit), ("pf_interval", "")):
        ends = entries[name] or (None, None)
        columns += [Column(f"{name}_{side}", own, [end]) for side, end in zip(("low", "high"), ends, strict=True)]
    rest = ("confidence", "pf", "pf_is_bound", "ppm", "cpk", "built_utilisation", "passes", "samples", "unassembled")
    return columns + [Column(name, "", [entries[name]]) for name in rest]


def share_columns(scatter: "Scatter") -> list[Column]:
    return [
        Column("variable", "", list(scatter.shares)),
        Column("share_of_variance", "", list(scatter.shares.values())),
        Column("sensitivity", "", [scatter.sensitivities.get(name) for name in scatter.shares]),
    ]


def density_columns(scatter: "Scatter") -> list[Column]:
    values, density = scatter.density
    return [
        Column("value", scatter.unit, values.tolist()),
        Column("density", scatter.unit and f"1/{scatter.unit}", density.tolist()),
    ]


def band_columns(scatter: "Scatter") -> list[Column]:
    named = vars(scatter.band).items() if scatter.band else ()
    return [Column(name, scatter.x_unit if name == "x" else scatter.unit, values.tolist()) for name, values in named]


def allocation_columns(allocation: "Allocation") -> list[Column]:
    names = list(allocation.tolerances)
    return [
        Column("variable", "", names),
        Column("tolerance", "", list(allocation.tolerances.values())),
        Column("unit", "", [allocation.units[name] for name in names]),
        Column("grade", "", [allocation.grades.get(name) for name in names]),
        Column("held", "", [allocation.held.get(name) for name in names]),
        Column("share_of_variance", "", [allocation.scatter.shares.get(name) for name in names]),
    ]


def force_columns(forces: "Forces") -> list[Column]:
    columns = [Column("position", forces.design.spec.unit, forces.positions.tolist())]
    for joint in (*forces.joints, forces.drive):
        series = {"": joint.force, " mean": joint.mean, " std": joint.std}
        if joint.taylor and joint.monte_carlo:
            series |= {" monte-carlo mean": joint.monte_carlo.mean, " monte-carlo std": joint.monte_carlo.std}
        if joint.components is not None:
            series |= {
                f" {axis}": row for axis, row in zip("xyz", joint.components, strict=True) if axis != "z" or row.any()
            }
        columns += [Column(joint.name + suffix, joint.unit, values.tolist()) for suffix, values in series.items()]
        if joint.spread.exceedance is not None and joint is not forces.drive:
            columns.append(Column(f"{joint.name} exceedance", "", joint.spread.exceedance.tolist()))
    return columns
