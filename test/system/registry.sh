#!/usr/bin/env bash
# The built-in systems and EPSG sets against the registry, as PROJ's proj.db has it.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster registry

# load TABLE COLUMNS QUERY
load() {
    sqlite3 -csv /usr/share/proj/proj.db "$3" | sql "CREATE TABLE $1 ($2)" -c "COPY $1 FROM STDIN (FORMAT csv)"
}

load datums 'srid int, name text, a float8, rf float8' "
    SELECT g.code, d.name, semi_major_axis, inv_flattening FROM geodetic_crs AS g
    JOIN geodetic_datum AS d ON (d.auth_name, d.code) = (g.datum_auth_name, g.datum_code)
    JOIN ellipsoid AS e ON (e.auth_name, e.code) = (d.ellipsoid_auth_name, d.ellipsoid_code)
    WHERE g.auth_name = 'EPSG'"
load projections 'srid int, base int, method int, lat0 float8, lon0 numeric, lon_unit int, k float8, x0 float8, y0 float8' "
    SELECT p.code, geodetic_crs_code, method_code, param1_value, param2_value, param2_uom_code,
        param3_value, param4_value, param5_value FROM projected_crs AS p
    JOIN conversion_table AS c ON (c.auth_name, c.code) = (p.conversion_auth_name, p.conversion_code)
    WHERE p.auth_name = 'EPSG'"
load sets 'code int, method int, source int, target int, accuracy float8, numbers float8[], units text, area float8[]' "
    SELECT h.code, method_code, source_crs_code, target_crs_code, accuracy,
        printf('{%s,%s,%s,%s,%s,%s,%s}', tx, ty, tz, coalesce(rx, 0), coalesce(ry, 0), coalesce(rz, 0),
            coalesce(scale_difference, 0)),
        translation_uom_code || coalesce(' ' || rotation_uom_code || ' ' || scale_difference_uom_code, ''),
        printf('{%s,%s,%s,%s}', west_lon, south_lat, east_lon, north_lat)
    FROM helmert_transformation_table AS h
    JOIN usage AS u ON (u.object_table_name, u.object_auth_name, u.object_code) = ('helmert_transformation', h.auth_name, h.code)
    JOIN extent AS e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE h.auth_name = 'EPSG'"

# The national forms of ETRS89 count as ETRS89.
sql "CREATE VIEW sides AS SELECT *, CASE
        WHEN name = 'MGI 1901' THEN 'mgi1901' WHEN name = 'Deutsches Hauptdreiecksnetz' THEN 'dhdn'
        WHEN name = 'Militar-Geographische Institut' THEN 'mgi' WHEN name ~ '^World Geodetic System 1984' THEN 'wgs84'
        WHEN name ~ '^(European Terrestrial|Serbian Spatial|Croatian Terrestrial|Slovenia Geodetic|Kosovo Ref)' THEN 'etrs89'
    END AS datum FROM datums"

# Unit 9110 writes 13 degrees 20 minutes as 13.2.
is 'every projection is the registry'\''s' "$(sql "
    SELECT srid FROM gkutm_systems LEFT JOIN projections USING (srid)
    WHERE kind <> 'geographic' AND ((method, lat0, k, x0, y0) = (9807, 0, scale, false_easting, false_northing)
        AND abs(central_meridian - CASE lon_unit WHEN 9110 THEN trunc(lon0) + lon0 % 1 * 100 / 60 ELSE lon0 END) < 1e-14) IS NOT TRUE")" ''

is 'every datum is the registry'\''s, except for the four withdrawn Balkan codes' "$(sql "
    SELECT string_agg(s.srid::text, ' ' ORDER BY s.srid) FROM gkutm_systems AS s LEFT JOIN projections USING (srid)
    LEFT JOIN sides ON sides.srid = coalesce(base, s.srid) WHERE sides.datum IS DISTINCT FROM s.datum")" \
    '31275 31276 31277 31279'

is 'every ellipsoid is the registry'\''s' "$(sql "
    SELECT count(*) FROM gkutm_systems AS s LEFT JOIN projections USING (srid) JOIN sides ON sides.srid = coalesce(base, s.srid)
    WHERE (gkutm_to_geocentric(0, 0, 0, ellipsoid)).x = a
        AND abs((gkutm_to_geocentric(0, 90, 0, ellipsoid)).z - a * (1 - 1 / rf)) < 1e-8")" 171

is 'the nine uncorrected EPSG sets have its values, units, convention, datums, accuracy and area' "$(sql "
    SELECT count(*) FROM gkutm_parameter_sets AS s JOIN sets ON s.name LIKE '%_epsg_' || code
    JOIN sides AS a ON a.srid = sets.source JOIN sides AS b ON b.srid = target
    WHERE ARRAY[tx, ty, tz, rx, ry, rz, scale_ppm] = numbers AND units IN ('9001', '9001 9104 9202')
        AND method IN (9603, CASE convention WHEN 'position_vector' THEN 9606 ELSE 9607 END)
        AND (source_datum, target_datum, direction, matrix) = (a.datum, b.datum, 'local_to_global', 'linear')
        AND accuracy_m = accuracy AND ARRAY[area_west, area_south, area_east, area_north] = area")" 9

is 'the Kosovo set has its values, with the rotations read as centesimal seconds' "$(sql "
    SELECT ARRAY[tx, ty, tz, scale_ppm] = numbers[1:3] || numbers[7] AND convention = 'coordinate_frame'
        AND abs(rx - 0.324 * numbers[4]) + abs(ry - 0.324 * numbers[5]) + abs(rz - 0.324 * numbers[6]) < 1e-12
    FROM gkutm_describe('xk_epsg_9143'), sets WHERE code = 9143")" t
