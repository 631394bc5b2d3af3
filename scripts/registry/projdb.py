"""Reads PROJ's copy of the EPSG registry. Angles come out in degrees, and areas as boxes."""
import sqlite3
from collections.abc import Iterable
from fractions import Fraction

Box = tuple[float, float, float, float]  # west, south, east, north

SEXAGESIMAL, DEGREE, METRE = 9110, 9102, 9001


def degrees(value: float, unit: int) -> Fraction:
    """An exact fraction, so that 28 degrees east of Ferro is the same double as 10 degrees 20'."""
    number = Fraction(repr(value))
    if unit == DEGREE:
        return number
    if unit != SEXAGESIMAL:
        raise ValueError(f'unknown unit of angle {unit}')
    whole, rest = divmod(abs(number), 1)
    minutes, rest = divmod(rest * 100, 1)
    return (-1 if number < 0 else 1) * (whole + Fraction(minutes, 60) + rest * 100 / 3600)


def union(boxes: Iterable[Box]) -> Box:
    west, south, east, north = zip(*boxes)
    return min(west), min(south), max(east), max(north)


class Registry:
    def __init__(self, path: str) -> None:
        self.db = sqlite3.connect(f'file:{path}?mode=ro', uri=True)
        self.db.row_factory = sqlite3.Row
        metadata = {key: value for key, value in self.query('SELECT key, value FROM metadata')}
        self.version = f"{metadata['EPSG.VERSION']} of {metadata['EPSG.DATE']}"

    def query(self, sql: str, *arguments: int | str) -> list[sqlite3.Row]:
        return self.db.execute(sql, arguments).fetchall()

    def area(self, table: str, code: int, authority: str = 'EPSG', default: Box = (-180, -90, 180, 90)) -> Box:
        """Across the 180th meridian, east counts on beyond 180."""
        boxes = self.query(
            '''SELECT west_lon, south_lat, east_lon, north_lat FROM usage
               JOIN extent AS e ON (e.auth_name, e.code) = (extent_auth_name, extent_code)
               WHERE (object_table_name, object_auth_name, object_code) = (?, ?, ?)
                   AND west_lon IS NOT NULL''', table, authority, code)
        if not boxes:
            return default
        return union((w, s, e if e >= w else round(e + 360, 6), n) for w, s, e, n in boxes)

    def geographic(self, code: int) -> sqlite3.Row | None:
        """The system's row with its ellipsoid and prime meridian, or None."""
        rows = self.query(
            '''SELECT g.name, ellipsoid_code AS ellipsoid, m.longitude, m.uom_code
               FROM geodetic_crs AS g
               JOIN geodetic_datum AS d ON (d.auth_name, d.code) = (datum_auth_name, datum_code)
               JOIN prime_meridian AS m
                   ON (m.auth_name, m.code) = (prime_meridian_auth_name, prime_meridian_code)
               WHERE (g.auth_name, g.code) = ('EPSG', ?)''', code)
        return rows[0] if rows else None

    def ellipsoid(self, code: int) -> tuple[float, float]:
        """The semi-major axis in metres, and the inverse flattening."""
        a, b, inverse_flattening = self.query(
            """SELECT semi_major_axis, semi_minor_axis, inv_flattening FROM ellipsoid
               WHERE (auth_name, code) = ('EPSG', ?)""", code)[0]
        return a, inverse_flattening or a / (a - b)

    def transverse_mercator_systems(self) -> list[sqlite3.Row]:
        """Those with two axes in metres, pointing east and north."""
        return self.query(
            '''SELECT p.auth_name, p.code, p.name, p.deprecated, geodetic_crs_code AS base,
                   param1_value, param1_uom_code, param2_value, param2_uom_code, param3_value,
                   param4_value, param5_value, a.orientation = 'north' AS north_first
               FROM projected_crs AS p
               JOIN conversion_table AS c
                   ON (c.auth_name, c.code) = (conversion_auth_name, conversion_code)
               JOIN axis AS a ON (a.coordinate_system_auth_name, a.coordinate_system_code)
                   = (p.coordinate_system_auth_name, p.coordinate_system_code)
               WHERE method_code = 9807 AND geodetic_crs_auth_name = 'EPSG'
                   AND coordinate_system_order = 1 AND a.orientation IN ('east', 'north')
                   AND a.uom_code = ?1 AND param4_uom_code = ?1 AND param3_uom_code = 9201''', METRE)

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
