"""This module brings the many spellings of a unit to one name."""

import re
import unicodedata
from typing import Literal

from synth.errors import InputError, quoted

Basis = Literal["", "span", "full scale", "reading", "range", "gauge", "absolute"]
"""A basis says what a percentage is of ("range" is the measured quantity itself), or where a pressure counts from."""

INCH_OR_SECOND = ('"', "”", "“", "″", "''")

_SPELLINGS = {"′": "arcmin", "'": "arcmin", "″": "arcsec", "''": "arcsec", "µ": "um", "μ": "um", "-": "", "1": ""}
_SPELLINGS |= {"Nm": "N*m", "NM": "N*m", "kNm": "kN*m", "mNm": "mN*m", "Mpa": "MPa", "MPA": "MPa", "Grad": "deg"}
_SPELLINGS |= {"’": "arcmin", "U/min": "rpm", "r/min": "rpm", "rev/min": "rpm"}
# Units whose capitals leave no doubt. pint would take Mm for a megametre, mils for an angle and ft-lb for no torque.
_ANY_CASE = {
    spelling.lower(): name
    for name, others in {
        "mm": "millimeter millimeters millimetre millimetres",
        "um": "micron microns micrometer micrometers micrometre micrometres",
        "cm": "",
        "in": "inch inches",
        "mil": "mils",
        "deg": "degs degree degrees",
        "rad": "radian radians",
        "%": "percent pct per*cent",
        "‰": "permille per*mille promille",
        "ppm": "ppmv",
        "bar": "",
        "mbar": "",
        "psi": "lb/in^2 lbs/in^2 lb/sq*in lbs/sq*in lbf/sq*in",
        "lbf/ft^2": "psf lb/ft^2",
        "ozf/in^2": "oz/in^2",
        "Pa": "",
        "hPa": "",
        "kPa": "",
        "torr": "",
        "kgf/cm^2": "kg/cm^2 ksc",
        "kg": "",
        "kgf": "kp",
        "kN": "",
        "mtorr": "",
        "rpm": "r*p*m",
        **dict.fromkeys(("cfm", "cfh", "gpm", "gph", "fpm", "lpm", "lph"), ""),
        "N*mm": "Nmm",
        "N*cm": "Ncm",
        "cN*m": "cNm",
        "dN*m": "dNm",
        "daN*m": "daNm",
        "kgf*m": "kg*m m*kg kgm kgfm kpm kp*m mkp",
        "kgf*cm": "kg*cm cm*kg kgcm kgfcm kpcm kp*cm",
        "gf*cm": "g*cm gcm gfcm",
        "lbf*ft": "ft*lb ft*lbs lb*ft lbs*ft ftlb ftlbs lbft ftlbf",
        "lbf*in": "in*lb in*lbs lb*in lbs*in inlb inlbs lbin inlbf",
        "ozf*in": "oz*in in*oz ozin inoz",
        "degC": "deg*C",
        "degF": "deg*F",
    }.items()
    for spelling in (name, *others.split())
}
_AMBIGUOUS = {"grad": "deg or gon", "mpa": "MPa or mPa"} | dict.fromkeys('"”“', "in or arcsec")
_AMBIGUOUS_WORDS = {
    r"(?i:grs?)": "g for grams, or grain",
    r"(?i:tons?)": "tonne for 1000 kg, short_ton for 2000 lb or long_ton for 2240 lb; or, for a force, tf or kN",
    r"pA": "Pa for pascals, or picoampere",
    r"(?<=/)mK": "(m*K) for a metre times a kelvin, or millikelvin",
}
_LIQUID_COLUMN = re.compile(
    r"(?i)(mm|cm|m|ft|in|inch|inches|[\"”″])[ .-]*(?:of )?"
    r"(?:(hg|mercury)|h[2₂][o0]|w\.? ?[scg]|aq|water(?: column)?)\.?"
)
_PRESSURE_FROM = re.compile(r"((?i:psi|m?bar|[hk]Pa)|MPa) ?[(\[]?(?i:(a|abs|absolute)|g|gauge|gage)\.?[)\]]?")
_SHARE = re.compile(r"(?i)(%|‰|ppm|percent|pct) ?(?:of )?(?:the )?(.+)")
_SHARE_WORDS: dict[Basis, str] = {
    "span": "span range",
    "full scale": "fs fsd fso fsr fullscale fullscaledeflection ve vew",
    "reading": "reading rdg rd or mv measuredvalue indicatedvalue vm vmw",
}
_SHARE_OF = {word: basis for basis, words in _SHARE_WORDS.items() for word in words.split()}
_MEASURED_IN_PERCENT = {
    "%RH": "%rh %rf rh% %hr",
    "%vol": "%vol vol% %v/v",
    "%abs": "%abs %absolute %points %point %pt percentagepoints percentagepoint",
}


def unit_name(text: str) -> tuple[str, Basis]:
    """Return the name under which a unit is shown and converted, and the basis that its spelling adds."""
    _refuse_ambiguous(text)
    letters = re.sub(r"[\s.-]", "", text.lower())
    for name, spellings in _MEASURED_IN_PERCENT.items():
        if letters in spellings.split():
            return name, "range"
    if (match := _SHARE.fullmatch(text)) and (basis := _SHARE_OF.get(re.sub(r"[\s.()-]", "", match[2].lower()))):
        return _spelled_out(match[1]), basis
    if re.match(r"%\s*\w", text):
        raise InputError(f"unknown unit {quoted(text)}; write % alone, % of span, % of reading, %RH or %abs")
    if match := _PRESSURE_FROM.fullmatch(text):
        return _spelled_out(match[1]), "absolute" if match[2] else "gauge"
    if match := _LIQUID_COLUMN.fullmatch(text):
        height = "in" if match[1] in INCH_OR_SECOND else _spelled_out(match[1].lower())
        return height + ("Hg" if match[2] else "H2O"), ""
    return _spelled_out(text), ""


def _refuse_ambiguous(text: str) -> None:
    if text in _AMBIGUOUS:
        raise InputError(f"the unit {quoted(text)} is ambiguous; write {_AMBIGUOUS[text]}")
    for word, readings in _AMBIGUOUS_WORDS.items():
        if match := re.search(rf"\b{word}\b", text):
            raise InputError(f"the unit {quoted(match[0])} is ambiguous; write {readings}")


def _spelled_out(text: str) -> str:
    name = _SPELLINGS.get(text, text).replace("℃", "°C").replace("℉", "°F").replace("\u2126", "Ω")
    name = re.sub("[°º˚]", "deg", re.sub(r"(?<=[a-zA-Z])(?=[°º˚] ?[CF]\b)", " ", name))
    name = re.sub("⁻?[²³¹]", lambda power: "^" + unicodedata.normalize("NFKC", power[0]).replace("−", "-"), name)
    name = re.sub(r"(m|\bin|\bft|(?<=/)s)([23])\b", r"\1^\2", re.sub("[µμΜ]", "u", name).replace("**", "^"))
    name = re.sub(r"(?<=[KCF])-1\b", "^-1", re.sub(r"\bdeg ([CF])\b", r"deg\1", name))
    name = re.sub(r"(?:Ohm|OHM|Volt)(?=[sS]?\b)[sS]?", lambda word: word[0].lower(), name)
    name = re.sub(r"(?:^| )per (?!cent|mille)", "/", " ".join(name.split()))
    name = re.sub(r" ?([*/^]) ?", r"\1", re.sub("[·⋅•∙×]", "*", name))
    name = re.sub(r"(?<=/)(\(?\d+) ", r"\1", name)
    name = re.sub(r" |(?<=[a-zA-Z])[.-](?=[a-zA-Z])", "*", re.sub(r"(?<=[a-zA-Z])\.(?=[ -]|$)", "", name))
    name = _without_brackets("1" * name.startswith("/") + name)
    return _ANY_CASE.get(name.lower()) or "/".join(_ANY_CASE.get(part.lower(), part) for part in name.split("/"))


def _without_brackets(name: str) -> str:
    """Divide by each factor of a denominator in turn: um/(m*K) becomes um/m/K, and so does a data sheet's um/m*K."""
    name = re.sub(r"/\(([^()/]+)\)(?!\^)", lambda below: "/" + below[1].replace("*", "/"), name)
    name = re.sub(r"^\(([^()]+)\)(?=/)", r"\1", name)
    return re.sub(r"(/[^*/]+)\*(?=(?:K|deg[CF])$)", r"\1/", name)
