"""Abbreviations of addresses and of the fire service, and how they are said."""


def _table(entries: str) -> dict[str, str]:
    return dict(entry.strip().split(" ", 1) for entry in entries.split(","))


DIRECTIONS = _table(
    "n North, s South, e East, w West, ne Northeast, nw Northwest, se Southeast, sw Southwest"
)
STREETS = _table(
    """st Street, ave Avenue, av Avenue, blvd Boulevard, rd Road, dr Drive, ln Lane, ct Court, pl Place,
    pkwy Parkway, pky Parkway, hwy Highway, cir Circle, ter Terrace, terr Terrace, trl Trail, sq Square,
    tpke Turnpike, expy Expressway, fwy Freeway, aly Alley, xing Crossing, cres Crescent, plz Plaza,
    hts Heights, pt Point, ext Extension, conc Concession, wy Way, pk Pike, byp Bypass, lndg Landing"""
)
STREET_WORDS = {*STREETS, "street", "avenue", "road", "drive", "boulevard"}
# The same letters, before a name.
TITLES = _table("st Saint, dr Doctor")
# These always lead to something, so their dot never ends a sentence.
LEADING = _table(
    """apt Apartment, ste Suite, bldg Building, rm Room, mt Mount, rt Route, rte Route, div Division,
    capt Captain, lt Lieutenant, jr Junior, batt Battalion, eng Engine, approx approximately"""
)
WORDS = LEADING | _table(
    """fl Floor, flr Floor, ft Fort, bsmt Basement, blk Block, hwy Highway, ctr Center, dept Department,
    nb Northbound, sb Southbound, eb Eastbound, wb Westbound, mayday may day, hazmat haz mat"""
)
# Before a number, and only in capitals.
ROUTES = _table("I Interstate, US U S, SR State Route, CR County Road, MM mile marker")
# Only in capitals. A lone "A" is written "ay", or it would be read as the article.
TERMS = _table(
    """IDLH I D L H, PAR par, RIT rit, RIC rick, IC I C, SCBA S C B ay, EMS E M S, PASS pass, LUNAR lunar,
    MABAS may bus, IFERN eye fern, CAD cad, CO C O, LPG L P G, PPE P P E, FF firefighter, EMT E M T,
    SOP S O P, SOG S O G, ALS ay L S, BLEVE blevvy, HVAC H vac, PSI P S I, EV E V, ICS I C S"""
)
# A single letter after one of these is a name, and no compass point.
LETTERED = {"side", "apt", "apartment", "unit", "suite", "ste", "building", "bldg", "division", "sector"}
LETTERED |= {"exposure", "stair", "stairwell", "avenue", "box", "wing", "door", "gate", "lot", "exit"}
NOT_NAMES = {
    "at",
    "of",
    "on",
    "in",
    "to",
    "and",
    "near",
    "from",
    "the",
    "by",
    "premises",
    "evacuate",
    "leave",
}
