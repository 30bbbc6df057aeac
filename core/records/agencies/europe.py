"""Austria's eHYD, Bavaria's GKD and Norway's NVE."""

from __future__ import annotations

import re

from ...base.errors import InputError
from ..names import plain
from ..series import ANNUAL, CONTINUOUS, MONTHLY, PEAK, Content
from .common import File, cell, degrees, number

AUSTRIAN_DEGREES = "EPSG:4312"  # on the Bessel ellipsoid
NVE_DISCHARGE = "1001"


def ehyd(file: File) -> Content:
    head, body = re.split(r"^Werte:.*$", file.text, maxsplit=1, flags=re.M)
    gauge, rows = file.field("HZB-Nummer:"), file.dated_rows(None, body.replace(";", " "))
    timed = [":" in cell(row, 1) for row in rows]
    dates = [" ".join(row[: 1 + has_time]) for row, has_time in zip(rows, timed)]
    values = [cell(row, 1 + has_time) for row, has_time in zip(rows, timed)]
    kind = PEAK if re.search(r",Max,|Transformation:\W*Max|Monatsmax", head, re.I) else ""
    series = file.series(gauge, dates, values, file.field("Einheit:"), kind=kind)
    if series.step in (ANNUAL, MONTHLY) and not kind and len(rows) > 5:
        raise InputError(
            f"{file.source} holds monthly or annual values that are no maxima. Export maxima or daily flows."
        )
    facts: dict[str, object] = {
        "id": gauge,
        "name": f"{file.field('^Gew.{1,2}sser:')} at {file.field('Messstelle:')}",
    }
    facts["area_km2"] = number(file.field(r"Einzugsgebiet \[.{1,6}\]:"))
    places = re.findall(r"^ *[\d.]{10}[ ;]+(\d+) +(\d+) +(\d+)[ ;]+(\d+) +(\d+) +(\d+)", head, re.M)
    if places:
        facts.update(x=degrees(*places[-1][:3]), y=degrees(*places[-1][3:]), crs=AUSTRIAN_DEGREES)
    return Content([series], [facts])


def gkd(file: File) -> Content:
    gauge, rows = file.field(r"Messstellen-Nr\.:"), file.dated_rows(";")
    header = ["Datum", *file.field('^"?Datum"?;').replace('"', "").split(";")]
    position = file.column(header, "Maximum", "Mittelwert", "Abfluss")
    dates, values, flags = ([cell(row, at) for row in rows] for at in (0, position, -1))
    unit = re.search(r"Abfluss \[(.{1,9})\]", file.text)
    if not unit:
        raise InputError(f"{file.source} holds no discharge (Abfluss). Download that series.")
    kind = PEAK if plain(header[position]) == "maximum" else ""
    facts: dict[str, object] = {
        "id": gauge,
        "name": f"{file.field('^.?Gew.{1,2}sser:')} at {file.field('Messstellen-Name:')}",
    }
    place = re.search(
        r"(?:Rechtswert|Ostwert):\W*([\d.]+)\W+(?:Hochwert|Nordwert):\W*([\d.]+)(.*)", file.text
    )
    system = place and re.search(r"EPSG\W*(\d+)|UTM Zone (3[23])", place[3])
    if place and system:
        facts.update(x=number(place[1]), y=number(place[2]), crs=f"EPSG:{system[1] or '258' + system[2]}")
    return Content([file.series(gauge, dates, values, unit[1], CONTINUOUS, kind, flags=flags)], [facts])


def nve(file: File) -> Content:
    content = Content()
    for block in file.text.split("#DCHA ")[1:]:
        key, _, body = block.partition("\n")
        parts, rows = key.split()[0].split("."), file.dated_rows(None, body)
        if parts[3] != NVE_DISCHARGE:
            raise InputError(f"{file.source} holds parameter {parts[3]}, not discharge ({NVE_DISCHARGE}).")
        dates, values = ([cell(row, position) for row in rows] for position in (0, 1))
        content.series.append(file.series(".".join(parts[:3]), dates, values, "m3/s", CONTINUOUS))
    return content
