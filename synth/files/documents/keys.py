"""This module describes each key of a spec once, in the groups in which a designer thinks of them.

The workbench makes its form from this, and a test holds it against the readers and the manual.
"""

from dataclasses import dataclass
from typing import Literal

from synth.files.documents.envelope.envelopes import KINDS
from synth.files.documents.variation.tolerances import BAND_LAWS, PINS


@dataclass(frozen=True)
class Key:
    name: str
    label: str
    example: str = ""
    hint: str = ""
    shape: Literal["value", "pair", "list", "table"] = "value"
    """A pair is typed as "2 to 5 mm" and a list with commas. A table is a file's name, or rows."""
    choices: tuple[str, ...] = ()
    common: bool = False
    """The form shows a common key even where the file does not have it."""


def _table_keys(table: str, label: str, hint: str) -> tuple[Key, ...]:
    return (
        Key(f"{table}.table", label, "a .csv or .xlsx file", hint, "table", common=True),
        Key(f"{table}.sheet", "Table's sheet", "Sheet1", "The workbook's sheet to read."),
        Key(f"{table}.columns", "Table's columns", "A, C", "Headings or letters, with x first.", "list"),
    )


GROUPS: dict[str, tuple[Key, ...]] = {
    "What it measures": (
        Key("name", "Name", "Pressure gauge", common=True),
        Key("input.range", "Range", "0 to 10 bar", "The lower and the upper end, in any unit.", "pair", common=True),
        Key("input.travel", "Element's travel", "4 mm", "Its motion over the whole range.", common=True),
        Key("input.characteristic", "Shape of the travel", "x - 0.002*x^2", "A formula in the reading x."),
        *_table_keys("input", "Travel as a table", "Two columns: the reading, and the element's travel."),
    ),
    "What it shows": (
        Key("scale.swing", "Pointer's swing", "270 deg", "Its motion over the whole range.", common=True),
        Key("scale.gear", "Gear ratio", "10, or 120/12", "The pointer's turn over the last lever's.", "list", (), True),
        Key("scale.dial", "Dial diameter", "100 mm", "The dial's outer diameter.", common=True),
        Key("scale.function", "Shape of the scale", "sqrt(x)", "A formula in the reading x."),
        Key("scale.unit", "Unit of the formula", "deg", "In place of a swing, where the formula is the output."),
        Key("scale.division", "Least division", "0.2 bar"),
        Key("scale.zero", "Zero point", "0 bar, or free", "Where the pointer is set to read true."),
        Key("scale.module", "Gear module", "0.2 mm", "The module of every mesh, or the diametral pitch."),
        Key("scale.pinion", "Pinion's pitch radius", "1 mm", "In place of the module."),
        *_table_keys("scale", "Scale as a table", "Two columns: the reading, and the pointer's angle."),
    ),
    "How true it must be": (
        Key("envelope.class", "Accuracy class", "EN 837-1 1.6", "Give a class, or an allowed error.", common=True),
        Key("envelope.E", "Allowed error ±", "0.5 %, or 2 um", "A percentage is of the span.", common=True),
        Key("envelope.m", "Share of the reading ±", "0.5 %", "An allowed error that grows with the reading."),
        Key("envelope.c", "Constant up to", "20 %", "The share of the range in which the fixed error holds."),
        Key("envelope.e", "Verification interval", "5 g", "For a class of weighing instruments."),
        Key("envelope.h", "Half-width as a formula", "0.1 + 0.01*x"),
        Key("envelope.lower", "Lower limit", "0", "A formula in x, or a value with its unit."),
        Key("envelope.upper", "Upper limit", "0.1*x + 4", "A formula in x, or a value with its unit."),
        Key("envelope.unit", "Unit of the formulas", "km/h"),
        Key("envelope.kind", "Kind of envelope", "", "It may be left out.", choices=tuple(KINDS)),
        Key("envelope.on", "The limit bounds", "", "The reading, or the pointer.", choices=("input", "output")),
        *_table_keys("envelope", "Limits as a table", "The reading, and the half-width or both limits."),
    ),
    "The room it has": (
        Key("limits.arm", "Lever arms", "2 to 100 mm", "The shortest and the longest arm.", "pair", common=True),
        Key("limits.pressure_angle", "Pressure angle", "60 deg", "The steepest push at a joint.", common=True),
        Key("limits.step", "Step of lengths", "0.1 mm", "Every length becomes a multiple of this."),
        Key("limits.least_range", "Least usable range", "1 mm", "A chain with less is marked unusable."),
        Key("limits.stroke", "Least stroke", "20 mm", "For a traced point."),
        Key("layout.case", "Case diameter", "63 mm", "Every part but the input stays inside it."),
        Key("layout.input.at", "Input's place", "20 mm, 9 mm", "Its x and y from the pointer's shaft.", "list"),
        Key("layout.input.direction", "Input's direction", "90 deg", "In which it moves as the reading rises."),
    ),
    "What the workshop holds": (
        Key("production.tolerance", "Lengths ±", "0.02 mm", "Leave it empty to have one proposed.", common=True),
        Key("production.start_tolerance", "Mounting angles ±", "0.5 deg", "For each lever.", common=True),
        Key("production.yield", "Required yield", "99.73 %", "The share of units that must pass.", common=True),
        Key("production.travel_tolerance", "Element's travel ±", "8 %", "From one element to the next."),
        Key("production.trim", "Trim the swing", "", "The first arm is set on each unit.", choices=("true", "false")),
        Key("production.adjust", "Adjusted dimensions", "crank1, start1", "These are set on each unit.", "list"),
        Key("production.adjust_at", "Adjusted at", "5 bar, 10 bar", "The readings that are set.", "list"),
        Key("production.setting", "Setting at the bench ±", "0.1 %", "Within which each reading is set."),
        Key("production.clearance", "Clearance", "0.01 mm", "The play in each joint."),
        Key("production.pin", "Pin's place in its hole", "", "How a pin lies within its clearance.", choices=PINS),
        Key("production.eccentricity", "Pinion's run-out", "0.005 mm"),
        Key("production.centring", "Dial's centring ±", "0.05 mm", "Its centre against the pointer's shaft."),
        Key("production.set_back", "Flats' set-back ±", "0.005 mm", "Each flat against its ball."),
        Key("production.bought", "Bought parts ±", '{ linearity = "0.1 %" }', "A band for each figure, by name."),
        Key("production.distribution", "Law within a band", "", choices=BAND_LAWS),
        Key("production.confidence", "Confidence", "99.73 %", "The share of units that a scatter band holds."),
        Key("production.cost_power", "Power of the cost", "1", "How fast cost rises as a tolerance closes."),
    ),
    "In service": (
        Key("temperature.range", "Temperatures", "-20 to 60 °C", "Where it must pass.", "pair", common=True),
        Key("temperature.expansion", "Material", "brass, or 19 ppm/K", "Of the frame and the levers.", common=True),
        Key("temperature.reference", "Adjusted at", "20 °C", "Where it is made and adjusted."),
        Key("temperature.travel", "Travel's drift", "0.035 %/K", "The element's travel grows by this."),
        Key("temperature.zero", "Zero's drift", "0.001 mm/K", "The element's place shifts by this."),
        Key("temperature.allowed", "Allowed drift", "0.04 %/K", "The envelope widens by this share of the span."),
        Key("temperature.compensate", "Bimetal lengths", "crank1", "The search chooses their expansion.", "list"),
        Key("input.hysteresis", "Element's hysteresis", "0.15 %", "The width of its loop, as a share of its travel."),
        Key("input.stiffness", "Element's stiffness", "1 N/mm"),
        Key("spring.torque", "Hairspring's torque", "80 uN*m", "On the pointer, at the zero point."),
        Key("spring.force", "Spring's force", "0.5 N", "For an output that slides."),
        Key("spring.rate", "Spring's rate", "0.1 uN*m/deg"),
        Key("friction.coefficient", "Friction coefficient", "0.15"),
        Key("friction.pin", "Pins' diameter", "1 mm", "Of each pivot and pin."),
        Key("load.torque", "Load torque", "2 N*mm", "On the output."),
        Key("load.thrust", "Load thrust", "5 N", "On an output that slides."),
        Key("load.allowed", "Allowed joint force", "40 N"),
    ),
    "What to search": (
        Key("search.chains", "Chains", "*+*, *+*+*", "* is any lever. Empty: the usual ones.", "list", common=True),
        Key("search.start_angles", "Start angles", "", "Held at zero, or searched.", choices=("zero", "free")),
        Key("search.sense", "Output's sense", "", "As the reading rises.", choices=("either", "rising", "falling")),
        Key("search.seed", "Random seed", "0"),
        Key("mechanisms", "Your own mechanisms", "hooke.toml", "The files that define them.", "list"),
    ),
    "The drawing": (
        Key("drawing.number", "Drawing number", "PG-100", common=True),
        Key("drawing.revision", "Revision", "A", common=True),
    ),
}

KEYS = {key.name: key for keys in GROUPS.values() for key in keys}
