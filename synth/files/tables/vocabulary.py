"""This module lists what workshops call the sheets, columns and rows of a table, in English and German."""

import re
from dataclasses import dataclass


def any_of(pattern: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these space-separated words.

    A * stands for more letters, and a ~ for any joint.
    """
    options = "|".join(pattern.split()).replace("*", r"[^\W\d_]*").replace("~", r"[-._ ]*")
    return re.compile(rf"(?<![^\W\d_])(?:{options})(?![^\W\d_])", re.IGNORECASE)


# Columns
COUNT = re.compile(
    r"(#|no|nr|n°|num|number|nummer|id|index|item|part|piece|sample|point|step|run|row|serial|s/n|batch|lot|cavity"
    r"|lfd|teil|probe|stück|punkt|messpunkt|charge|[-. ])+",
    re.IGNORECASE,
)
X = re.compile(r"(x|input|eingang)\b", re.IGNORECASE)
QUANTITY = any_of("x input pressure force load torque temperature position *druck *kraft *last *moment temperatur")
NOMINAL = any_of(
    "nom nominal target required ideal expected theor* drawing spec set~point basic soll* nenn* zeichnung*"
)
TEST_POINT = any_of("(?:test|cal*)~points? setting mark prüfpunkt")
REFERENCE = any_of(
    "ref reference standard std true master calibrator tester dead~weight test~(?:gauge|gage)"
    " (?:gauge|gage|slip)~blocks? referenz* normal bezug* richtig*"
)
TRUE_VALUE = any_of("ref reference true referenz* bezug* richtig*")
APPLIED = any_of("applied input x test~(?:pressure|load|force|weight) prüfdruck")
INSTRUMENT = any_of("uut dut iut gauge gage instrument device unit prüfling")
INDICATION = any_of(
    "indicat* readings? reads? display* shown observed uut dut iut gauge gage instrument under~test *anzeige* prüfling"
    " ablesung"
)
ACTUAL = any_of("actual measured measurement ist ist~wert ist~ma* messwert* gemessen")
ERROR = any_of("err errors? dev deviations? diff difference delta Δ* residual *abweichung* abw *fehler differenz")
CORRECTION = any_of("corr corrections? korrekt(?:ur|ion)*")
UNCERTAINTY = re.compile(any_of("uncertainty unc *unsicherheit").pattern + r"|^U(?:95)?\b(?! *[(\[]m?V)", re.IGNORECASE)
HYSTERESIS = any_of("hysteres* hyst retrace umkehrspanne")
LINEARITY = any_of("(?:non)?~linearity linearität*")
SPREAD = any_of(
    "repeatab* wiederhol* spread stdev sigma (?:std|standard)~dev* standardabw* (?:non)?~linearity linearität*"
)
LIMIT = any_of(
    "limits? tol tolerances? mpe permi* allow* envelope accuracy max~error usl lsl utl ltl *grenz* *toleranz* zul"
    " zulässig* [ou]tg [ou]gw"
)
PERMITTED = any_of("limits? tol tolerances? mpe permi* allow* *grenz* *toleranz* zul zulässig*")
SIDE = any_of("min max minimum maximum lower upper low high plus minus untere* obere* mindest* höchst* kleinst* größt*")
LOWER = any_of("min minimum lower minus untere* mindest* kleinst* lsl ltl utg ugw")
UPPER = any_of("max maximum upper plus obere* höchst* größt* usl utl otg ogw")
WHOLE_BAND = any_of("total band width zone peak~to~peak gesamt* *breite *feld")
FROM = any_of("from over above start von über")
TO = any_of("to until below end bis")
OF_READING = any_of(
    r"of~(?:the~)?(?:reading|rdg|(?:indicated|measured|actual|true|applied|set)~*|indication|value) rdg o\.r\."
    r" (?:vom|des)~(?:mess|anzeige|ist|soll)wert* v\.~mw?"
)
RELATIVE = any_of("rel(?:ative?[rs]?)?~(?:error|tol*|limit|dev*|accuracy|*fehler*|*abweichung)")
OF_SPAN = any_of("span f~s~[dor]? full~scale of~range *endwert* *spanne")
RISING = any_of(
    "up upward* upscale up~stroke rising rise increasing inc incr ascending asc loading forward auf aufwärts*"
    " *steigend ↑"
)
FALLING = any_of(
    "down downward* downscale down~stroke dn falling fall decreasing dec decr descending desc unloading return reverse"
    " ab abwärts* *fallend ↓"
)
RUN = any_of("runs? test~(?:id|no|number) series cycle trial repeat repetition (?:mess)?reihe lauf zyklus")
NUMBERED_RUN = re.compile(
    r"\b(?:run|series|cycle|trial|test|pass|m|r|(?:mess)?reihe|lauf|zyklus)[-_ #.]*\d\d?\b", re.IGNORECASE
)
STATE = any_of("as~(?:found|left|received|returned) before after (?:un)?adjusted (?:un)?tapped vor vorher nach nachher")
TAPPING = any_of("tap tapping (?:un)?tapped *klopf*")
SERIAL = any_of(
    "serial s/n sn asset tag (?:gauge|gage|unit|instrument|device|uut|dut)~(?:id|no|number) serien* fabrik*"
)
VERDICT = any_of("pass* fail* ok good bad yes no n?~i~o")
BOOKKEEPING = any_of(
    "resolution auflösung utili[sz]ation tur coverage~factor operator technician certificate order page"
    " class klasse baro* luftdruck version revision"
)
PERSON = any_of("operator technician")
MEAN = any_of("mean average avg mittel mittelwert durchschnitt")
AMBIENT = any_of("temp *temperatur* ambient rh humidity *feuchte* date datum time *zeit")
TRAVEL = any_of("travel stroke deflection displacement lift twist movement *weg *hub auslenkung")
SCALE = any_of("angle scale pointer swing dial graduation *winkel skal* ausschlag")

# Sheets
OUTDATED = any_of("old obsolete superseded previous backup copy draft alt veraltet kopie entwurf")

# Rows
STATISTIC = any_of(
    "mean average avg median x~bar x̄ std stdev* stddev st~dev sd standard~dev* [36]?~sigma [36]?σ variance"
    " range spread"
    " sum total subtotal count [cp]pk? cmk mittel mittelwert durchschnitt standardabw* stabw* streuung spannweite"
    " summe gesamt anzahl"
)
REQUIREMENT = any_of(
    r"nom nominal nominal~size nominal~value target spec [-+±]?~tol [-+±]?~tolerance limits? usl lsl ucl lcl utl ltl"
    r" (?:upper|lower)~(?:spec~)?(?:limit|tol|tolerance)? soll* nenn* toleranz [ou]tg [ou]gw (?:obere|untere)~*"
)
EXTREME = any_of("(?:min|max)(?:imum)?~(?:value|wert)? largest smallest highest lowest größtwert kleinstwert")
SYMBOL = any_of("n r s")
FORM = any_of(
    "signed signature date checked(?:~by)? approved(?:~by)? inspect(?:or|ed~by) operator notes? remarks? comments? page"
    " units? unterschrift datum geprüft(?:~von)? prüfer bemerkung* seite einheit*"
)


@dataclass(frozen=True)
class Role:
    """This says what a table is for, and which words name its values."""

    name: str
    words: re.Pattern[str]


ROLES = {"input": Role("travel", TRAVEL), "scale": Role("angle", SCALE), "envelope": Role("limit", LIMIT)}
"""This gives a table's role by the section of a spec that names the table."""


def variable_role(name: str) -> Role:
    return Role(name, re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE if name[1:] else 0))
