"""The spellings of column names and units that we recognise."""

from __future__ import annotations

import re
import unicodedata

from ..base.errors import InputError, listing
from ..base.table import Table

# Best first: a peak column beats a column of means.
SPELLINGS = {
    "id": "id gaugeid gageid stationid siteid stationnumber stationno siteno sitenumber gaugeno stationcode "
    "sitecode staid stn station gauge gage site code pegelnummer pegelnr messstellennr pegel messstelle "
    "codestation estacion stazione",
    "name": "name stationname gaugename sitename stationnm pegelname nom nombre nome",
    "year": "year wateryear hydroyear hydrologicalyear hydyear wy yr jahr abflussjahr annee ano "
    "anno rok jaar",
    "month": "month mon monat mois mes mese",
    "day": "day tag jour dia giorno",
    "date": "date datetime timestamp peakdate peakdt dateofpeak datum fecha data time zeitpunkt zeit",
    "peak": "peak peakflow peakdischarge peakva qpeak qmax amax am annualmax annualmaximum maximum max "
    "maxflow "
    "hq scheitel",
    "mean": "value flow discharge q streamflow runoff mean meanflow dailymean abfluss durchfluss wert "
    "mittelwert debit valeur caudal valor portata rain rainfall precipitation precip",
    "kind": "kind",
    "flags": "flags flag quality qualitycode qualifier sym symbol",
    "used": "used",
    "status": "status",
    "unit": "unit units",
    "x": "x outletx easting east xcoord xcoordinate rechtswert ostwert",
    "y": "y outlety northing north ycoord ycoordinate hochwert nordwert",
    "longitude": "longitude lon long lng declongva",
    "latitude": "latitude lat declatva",
    "area_km2": "areakm2 area catchmentarea catchmentareakm2 drainagearea drainageareakm2 basinarea areasqkm "
    "einzugsgebiet aeo flache superficie",
    "centroid_x": "centroidx xcentroid centroideasting",
    "centroid_y": "centroidy ycentroid centroidnorthing",
    "downstream_id": "downstreamid downstream nextdownstream",
    "use_for_pooling": "useforpooling",
    "group_id": "groupid group regionid region cluster",
    "target_id": "targetid target",
}
KNOWN = {spelling for spellings in SPELLINGS.values() for spelling in spellings.split()}

CUBIC_FOOT = 0.3048**3
FLOW_UNITS = {
    **dict.fromkeys(("m3s", "m3s1", "m3sec", "cumec", "cumecs", "cms", "cbms", "cubicmeterpersecond"), 1.0),
    **dict.fromkeys(("ft3s", "cfs", "ft3sec", "cufts", "cusecs", "cubicfeetpersecond"), CUBIC_FOOT),
    **dict.fromkeys(("ls", "ls1", "lps", "dm3s"), 0.001),
    **dict.fromkeys(("mlday", "mld"), 1 / 86.4),
    "m3h": 1 / 3600,
    "m3d": 1 / 86400,
}
AREA_UNITS = {"km2": 1.0, "sqkm": 1.0, "m2": 1e-6, "ha": 0.01, "mi2": 2.589988, "sqmi": 2.589988}
RAIN_UNITS = {"mm": 1.0, "mmd": 1.0, "mmday": 1.0, "in": 25.4, "inches": 25.4}
UNITS = {**FLOW_UNITS, **AREA_UNITS, **RAIN_UNITS}
# What is plainly a unit, though perhaps not one that we convert.
ANY_UNIT = re.compile(r"(m|ft|dm)3.*|.*/ ?(s|sec|second|min|h|hr|d|day)\b.*|m|cm|ft|feet|kcfs|mgd|gpm")
# The US Geological Survey's names for discharge, which it gives in cubic feet a second.
IN_CUBIC_FEET = re.compile(r"peak_va|.*_00060(_0000\d)?")


def plain(text: str) -> str:
    """Lower-case letters and digits, without accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", str(text)).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """`Flow (m³/s)` and `flow_m3s` as `flow` and `m3s`."""
    bracketed = re.match(r"([^(\[]+)[(\[]([^)\]]*)", str(header))
    if bracketed:
        return plain(bracketed[1]), plain(bracketed[2])
    name = plain(header)
    for unit in sorted(UNITS, key=len, reverse=True) if name not in KNOWN else ():
        if name.endswith(unit) and name[: -len(unit)] in KNOWN:
            return name[: -len(unit)], unit
    return name, ""


def stated_unit(header: str) -> str:
    """The unit that a column of flows or rainfall names anywhere in its header, or empty text."""
    text, usual = unicodedata.normalize("NFKC", str(header)).casefold().strip(), split_unit(header)[1]
    if usual in UNITS:
        return usual
    if IN_CUBIC_FEET.fullmatch(text):
        return "cfs"
    for word in re.split(r"[\s_,()\[\]]+", text)[1:]:
        if plain(word) in FLOW_UNITS and len(word) > 2:
            return plain(word)
    bracketed = (part.strip() for part in re.findall(r"[(\[]([^()\[\]]{1,30})", text))
    return next((part for part in bracketed if plain(part) in UNITS or ANY_UNIT.fullmatch(part)), "")


def is_known(header: str) -> bool:
    return split_unit(header)[0] in KNOWN


def find(table: Table, *roles: str, chosen: str = "") -> str | None:
    """The column that the user chose, or else the best one for the first role that has one."""
    if chosen:
        return named(table, chosen)
    return optional(table, *(word for role in roles for word in SPELLINGS[role].split()))


def require(table: Table, *roles: str, chosen: str = "", called: str = "") -> str:
    found = find(table, *roles, chosen=chosen)
    if found is None:
        raise missing_column(table, called or roles[0])
    return found


def named(table: Table, name: str) -> str:
    """The column of that name, in any letter case and with or without its unit."""
    headers = list(table.attributes)
    for key in (str, plain, lambda header: split_unit(header)[0]):
        for header in headers:
            if key(header) == key(name):
                return header
    raise missing_column(table, name)


def optional(table: Table, *spellings: str) -> str | None:
    """The column of the first of these names that the table has, in any letter case."""
    by_name = {split_unit(header)[0]: header for header in reversed(list(table.attributes))}
    return next((by_name[plain(word)] for word in spellings if plain(word) in by_name), None)


def missing_column(table: Table, name: str) -> InputError:
    return InputError(
        f"{table.source} has no column '{name}'. Its columns are: {listing(table.attributes, 15) or 'none'}. "
        "Add or rename the column, or choose another."
    )


def unit_factor(unit: str, where: str, known: dict[str, float] | None = None) -> float:
    """What turns a value into m³/s (or mm of rain, or km²)."""
    known = known or {**FLOW_UNITS, **RAIN_UNITS}
    if plain(unit) and plain(unit) not in known:
        raise InputError(
            f"{where}: the unit '{unit}' is not one of {listing(known, 30)}. "
            "Choose another column, or convert the values."
        )
    return known.get(plain(unit), 1.0)
