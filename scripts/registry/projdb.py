"""Reads PROJ's copy of the EPSG registry. Angles come out in degrees, and areas as boxes."""
import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

Box = tuple[float, float, float, float]  # west, south, east, north

SEXAGESIMAL, DEGREE, GRAD, METRE = 9110, 9102, 9105, 9001


def degrees(value: float, unit: int) -> Fraction:
    """An exact fraction, so that 28 degrees east of Ferro is the same double as 10 degrees 20'."""
    number = Fraction(repr(value))
    if unit == DEGREE:
        return number
    if unit == GRAD:
        return number * 9 / 10
    if unit != SEXAGESIMAL:
        raise ValueError(f'unknown unit of angle {unit}')
    whole, rest = divmod(abs(number), 1)
    minutes, rest = divmod(rest * 100, 1)
    return (-1 if number < 0 else 1) * (whole + Fraction(minutes, 60) + rest * 100 / 3600)


def union(boxes: Iterable[Box]) -> Box:
    west, south, east, north = zip(*boxes)
    return min(west), min(south), max(east), max(north)


@dataclass
class Geographic:
    """A system of longitude and latitude in two dimensions."""
    name: str
    datum: int
    ellipsoid: int
    prime_meridian: Fraction
    deprecated: bool
    in_degrees: bool
    north_first: bool


class Registry:
    def __init__(self, path: str) -> None:
        self.db = sqlite3.connect(f'file:{path}?mode=ro', uri=True)
        self.db.row_factory = sqlite3.Row
        metadata = {key: value for key, value in self.query('SELECT key, value FROM metadata')}
        self.version = f"{metadata['EPSG.VERSION']} of {metadata['EPSG.DATE']}"
        # Neither table has an index that would serve a query for each system.
        self.boxes: dict[tuple[str, str, int], list[Box]] = defaultdict(list)
        for table, authority, code, west, south, east, north in self.query(
                """SELECT object_table_name, object_auth_name, object_code, west_lon, south_lat, east_lon, north_lat
                   FROM usage JOIN extent AS e ON (e.auth_name, e.code) = (extent_auth_name, extent_code)
                   WHERE west_lon IS NOT NULL"""):
            self.boxes[table, authority, code].append((west, south, east, north))
        self.aliases: dict[int, list[str]] = defaultdict(list)
        for code, name in self.query(
                """SELECT code, alt_name FROM alias_name
                   WHERE (table_name, auth_name) = ('geodetic_datum', 'EPSG') ORDER BY alt_name"""):
            self.aliases[code].append(name.strip())
        self.geographic: dict[int, Geographic] = {}
        self.datum_of: dict[int, int] = {}  # of geocentric and 3D systems too
        for row in self.geodetic_systems():
            self.datum_of[row['code']] = row['datum_code']
            if row['type'] == 'geographic 2D':
                self.geographic[row['code']] = Geographic(
                    row['name'].strip(), row['datum_code'], row['ellipsoid_code'],
                    degrees(row['longitude'], row['meridian_unit']), bool(row['deprecated']),
                    row['axis_unit'] in (DEGREE, 9122), row['orientation'] == 'north')
        self.first_of_datum = {system.datum: code for code, system in sorted(
            self.geographic.items(), reverse=True,
            key=lambda item: (item[1].deprecated, not item[1].north_first, item[0]))}
        # To the registry, the same datum counted from another meridian is a datum of its own.
        self.from_greenwich = {source: target for source, target in self.query(
            """SELECT source_crs_code, target_crs_code FROM other_transformation
               WHERE auth_name = 'EPSG' AND method_code = 9601 AND NOT deprecated ORDER BY code DESC""")
            if source in self.geographic and self.geographic[source].prime_meridian}

    def query(self, sql: str, *arguments: int | str) -> list[sqlite3.Row]:
        return self.db.execute(sql, arguments).fetchall()

    def area(self, table: str, code: int, authority: str = 'EPSG', default: Box = (-180, -90, 180, 90)) -> Box:
        """Across the 180th meridian, east counts on beyond 180."""
        boxes = self.boxes.get((table, authority, code))
        if not boxes:
            return default
        return union((w, s, e if e >= w else round(e + 360, 6), n) for w, s, e, n in boxes)

    def geodetic_systems(self) -> list[sqlite3.Row]:
        return self.query(
            '''SELECT g.code, g.name, g.type, g.deprecated, datum_code, ellipsoid_code, m.longitude,
                   m.uom_code AS meridian_unit, a.uom_code AS axis_unit, a.orientation
               FROM geodetic_crs AS g
               JOIN geodetic_datum AS d ON (d.auth_name, d.code) = (datum_auth_name, datum_code)
               JOIN prime_meridian AS m
                   ON (m.auth_name, m.code) = (prime_meridian_auth_name, prime_meridian_code)
               JOIN axis AS a ON (a.coordinate_system_auth_name, a.coordinate_system_code, coordinate_system_order)
                   = (g.coordinate_system_auth_name, g.coordinate_system_code, 1)
               WHERE g.auth_name = 'EPSG' ORDER BY g.code''')

    def horizontal(self, code: int) -> int:
        """The geographic system in two dimensions for any geodetic one; 0 if there is none."""
        return code if code in self.geographic else self.first_of_datum.get(self.datum_of.get(code, 0), 0)

    def main_geographic(self, code: int) -> int:
        """The one geographic system that stands for the datum of any geodetic one; 0 if there is none."""
        first = self.first_of_datum.get(self.datum_of.get(code, 0), 0)
        return int(self.from_greenwich.get(first, first))

    def ellipsoid(self, code: int) -> tuple[str, float, float]:
        """The name, the semi-major axis in metres, and the inverse flattening."""
        name, a, b, inverse_flattening, unit = self.query(
            """SELECT name, semi_major_axis, semi_minor_axis, inv_flattening, uom_code FROM ellipsoid
               WHERE (auth_name, code) = ('EPSG', ?)""", code)[0]
        return name, a * self.metres_per(unit), inverse_flattening or a / (a - b)

    def transverse_mercator_systems(self) -> list[sqlite3.Row]:
        """Those with two axes in metres, pointing east and north."""
        return self.query(
            '''SELECT p.auth_name, p.code, p.name, p.deprecated, geodetic_crs_code AS base,
                   param1_value, param1_uom_code, param2_value, param2_uom_code, param3_value,
                   param4_value, param5_value, a.orientation = 'north' AS north_first,
                   (SELECT upper(substr(x.orientation, 1, 1)) FROM axis AS x
                    WHERE (x.coordinate_system_auth_name, x.coordinate_system_code)
                        = (p.coordinate_system_auth_name, p.coordinate_system_code)
                        AND x.abbrev IN ('X', 'x', 'E(X)')) AS x_points
               FROM projected_crs AS p
               JOIN conversion_table AS c
                   ON (c.auth_name, c.code) = (conversion_auth_name, conversion_code)
               JOIN axis AS a ON (a.coordinate_system_auth_name, a.coordinate_system_code)
                   = (p.coordinate_system_auth_name, p.coordinate_system_code)
               WHERE method_code = 9807 AND geodetic_crs_auth_name = 'EPSG'
                   AND coordinate_system_order = 1 AND a.orientation IN ('east', 'north')
                   AND a.uom_code = ?1 AND param4_uom_code = ?1 AND param3_uom_code = 9201
               ORDER BY p.code''', METRE)

    def with_heights(self) -> list[sqlite3.Row]:
        """The 3D and the compound systems, each with the system of its horizontal part."""
        return self.query(
            '''SELECT code, name, deprecated, horiz_crs_code AS horizontal FROM compound_crs
               WHERE auth_name = 'EPSG' AND horiz_crs_auth_name = 'EPSG'
               UNION ALL
               SELECT g.code, g.name, g.deprecated, NULL FROM geodetic_crs AS g
               WHERE auth_name = 'EPSG' AND type = 'geographic 3D' AND coordinate_system_code IN (6423, 6426)
               ORDER BY code''')

    def datum_names(self, datum: int) -> list[str]:
        """The registry's own name first, and then the aliases, with Esri's among them."""
        own = self.query("SELECT name FROM geodetic_datum WHERE (auth_name, code) = ('EPSG', ?)", datum)[0][0]
        return [own.strip(), *self.aliases[datum]]

    def ensemble_members(self, geographic: int) -> list[int]:
        return [self.first_of_datum[row[0]] for row in self.query(
            """SELECT member_code FROM geodetic_datum_ensemble_member
               WHERE (ensemble_auth_name, ensemble_code) = ('EPSG', ?)""", self.datum_of[geographic])
            if row[0] in self.first_of_datum]

    def grid_transformations(self) -> list[tuple[int, int]]:
        """The two geographic systems of each."""
        return [(source, target) for source, target in self.query(
            """SELECT source_crs_code, target_crs_code FROM grid_transformation
               WHERE auth_name = 'EPSG' AND NOT deprecated""") if {source, target} <= self.geographic.keys()]

    def metres_per(self, unit: int) -> float:
        return float(self.query("SELECT conv_factor FROM unit_of_measure WHERE (auth_name, code) = ('EPSG', ?)", unit)[0][0])

    def successors(self, code: int) -> list[int]:
        return [row[0] for row in self.query(
            '''SELECT replacement_code FROM deprecation
               WHERE (table_name, deprecated_auth_name, deprecated_code) = ('projected_crs', 'EPSG', ?)''',
            code)]

    def helmert_transformations(self) -> list[sqlite3.Row]:
        """The current ones that do not depend on time."""
        return self.query(
            '''SELECT *, (SELECT min(replacement_code) FROM supersession
                       WHERE (superseded_table_name, superseded_auth_name, superseded_code)
                           = ('helmert_transformation', 'EPSG', h.code)) AS superseded_by
               FROM helmert_transformation_table AS h
               WHERE auth_name = 'EPSG' AND NOT deprecated AND epoch IS NULL ORDER BY code''')
