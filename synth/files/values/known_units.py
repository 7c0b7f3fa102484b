"""This module lists which of pint's units are accepted.

pint reads almost any short word as some unit: cfm as a centifermi, Nm as a yarn count, pcs as parsecs. Only the units
below have the size that it gives them. Any other is a mere label, which converts to nothing else.
"""

_SMALL = ("pico", "nano", "micro", "milli", "centi", "deci")
_LARGE = ("deca", "hecto", "kilo", "mega", "giga", "tera")

_BY_PREFIXES = {
    (*_SMALL, *_LARGE): """
        gram liter mole molar hertz newton dyne force_gram pond pascal bar torr joule watt_hour calorie electron_volt
        watt volt_ampere poise stokes ampere coulomb ampere_hour volt ohm siemens farad henry weber tesla gauss oersted
        maxwell candela lumen lux becquerel curie gray sievert rem roentgen bit byte baud tex
    """,
    (*_SMALL, "deca", "hecto", "kilo"): "meter meter_Hg meter_H2O",
    ("pico", "nano", "micro", "milli"): "second radian degree grade arcsecond kelvin inch strain steradian",
    ("kilo", "mega"): """
        foot pound force_pound pound_force_per_square_inch british_thermal_unit revolutions_per_minute count
    """,
    (): """
        angstrom micron thou yard mile nautical_mile fathom survey_foot turn arcminute percent permille ppm
        minute hour day week month year degree_Celsius degree_Fahrenheit degree_Rankine degree_Reaumur
        delta_degree_Celsius delta_degree_Fahrenheit metric_ton grain carat ounce troy_ounce stone slug slinch
        short_ton ton long_ton US_ton UK_ton hundredweight long_hundredweight
        hectare acre circular_mil square_inch square_foot square_yard square_mile cubic_centimeter cubic_inch
        cubic_foot cubic_yard fluid_ounce quart gallon imperial_fluid_ounce imperial_pint imperial_quart
        imperial_gallon barrel oil_barrel bushel revolutions_per_second counts_per_second knot mile_per_hour
        kilometer_per_hour meter_per_second foot_per_second standard_gravity force_kilogram force_metric_ton
        force_ounce force_ton force_long_ton US_force_ton UK_force_ton kip poundal foot_pound erg therm horsepower
        metric_horsepower electrical_horsepower refrigeration_ton standard_atmosphere technical_atmosphere
        kip_per_square_inch inch_Hg inch_Hg_0C inch_Hg_32F inch_Hg_60F foot_Hg inch_H2O inch_H2O_4C inch_H2O_60F
        foot_H2O foot_H2O_4C foot_H2O_60F meter_H2O_4C meter_Hg_0C standard_liter_per_minute reyn darcy denier
        ampere_turn pi
    """,
}
PINT_UNITS = frozenset(
    prefix + name for prefixes, names in _BY_PREFIXES.items() for name in names.split() for prefix in ("", *prefixes)
)
"""These are pint's full names, each with the prefixes that it is used with."""

ABBREVIATIONS = {
    **{f"{prefix}Nm": f"{prefix}N*m" for prefix in ("", "u", "m", "c", "d", "da", "k", "M")},
    **{f"{unit}s": f"{unit}*s" for unit in ("N", "kN", "mN", "Nm", "Nmm", "Pa", "mPa", "A", "mA", "V", "W", "J")},
    **{"NM": "N*m", "Nmm": "N*mm", "mNmm": "mN*mm", "Ncm": "N*cm", "PS": "metric_horsepower"},
    **{"cfm": "ft^3/min", "cfh": "ft^3/h", "cfs": "ft^3/s", "gpm": "gal/min", "gph": "gal/h", "fpm": "ft/min"},
    **{"lpm": "l/min", "lph": "l/h", "ccm": "cm^3", "cbm": "m^3", "Nm^3": "m^3", "Nl": "l", "NL": "l"},
}
"""These are the trade's words for products and quotients. A normal cubic metre or litre counts as that volume."""
