#!/usr/bin/env bash
# Conversion against ST_Transform, and against ST_SetSRID, which only copies the geometry.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

layer points 1000000 1
layer polygons 200000 13
layer lines 10000 401
for table in points polygons lines; do
    sql "CREATE TABLE ${table}_utm (id integer, geom geometry);
        ALTER TABLE ${table}_utm ALTER geom SET STORAGE external;
        INSERT INTO ${table}_utm SELECT id, utm FROM $table, gk_to_utm(geom) AS utm
            WHERE gkutm_check(utm, to_srid => 6316, strict => true) IS NULL"
done
sql "CREATE TABLE numbers AS SELECT ST_X(geom) AS y, ST_Y(geom) AS x, (100 + id % 900)::float8 AS h FROM points;
    CREATE VIEW by_gkutm AS SELECT id, gk_to_utm(geom) AS geom FROM polygons;
    CREATE VIEW by_proj AS SELECT id, ST_Transform(geom, 32634) AS geom FROM polygons;
    CREATE VIEW by_copy AS SELECT id, ST_SetSRID(geom, 32634) AS geom FROM polygons"
sql 'VACUUM (FREEZE, ANALYZE)' -c CHECKPOINT

# compare LABEL TEMPLATE GKUTM ST_TRANSFORM FLOOR: each of the three takes the place of the @.
compare() {
    race "${2//@/$3}" "${2//@/$4}" "${2//@/$5}"
    row "$1" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ms "${MS[2]}")" \
        "$(ratio "${MS[1]}" "${MS[0]}")" "$(ratio "${MS[0]}" "${MS[2]}")"
}
forward=('gk_to_utm(geom)' 'ST_Transform(geom, 32634)' 'ST_SetSRID(geom, 32634)')
back=('utm_to_gk(geom, gk_zone => 7)' 'ST_Transform(geom, 6316)' 'ST_SetSRID(geom, 6316)')

heading Query gkutm ST_Transform Floor 'ST_Transform / gkutm' 'gkutm / floor'
for table in points polygons lines; do
    compare "gk_to_utm, $table" "SELECT count(@) FROM $table" "${forward[@]}"
    compare "utm_to_gk, $table" "SELECT count(@) FROM ${table}_utm" "${back[@]}"
    compare "utm_to_gk to the natural zone, $table" "SELECT count(@) FROM ${table}_utm" \
        'utm_to_gk(geom)' "${back[@]:1}"
done
compare 'numbers' 'SELECT count(@) FROM numbers' \
    'gk_to_utm(y, x)' 'ST_Transform(ST_Point(y, x, 6316), 32634)' 'ST_Point(y, x, 6316)'
compare 'numbers with height' 'SELECT count(@) FROM numbers' \
    'gk_to_utm(y, x, h)' 'ST_Transform(ST_PointZ(y, x, h, 6316), 32634)' 'ST_PointZ(y, x, h, 6316)'
compare 'box query through a view, polygons' \
    'SELECT count(*) FROM @ WHERE geom && ST_MakeEnvelope(450000, 4900000, 500000, 4950000, 32634)' \
    by_gkutm by_proj by_copy
compare 'table rewrite, polygons' 'DROP TABLE IF EXISTS copy; CREATE TABLE copy AS TABLE polygons
    ALTER TABLE copy ALTER geom TYPE geometry(Polygon, 32634) USING @' "${forward[@]}" 2>/dev/null
compare 'two parallel workers, points' \
    'SET max_parallel_workers_per_gather = 2; SET parallel_leader_participation = off
    SELECT count(@) FROM points' "${forward[@]}"

# Each set has an area of its own, and its points lie in it.
sql "INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm, utm_zone,
            area_west, area_south, area_east, area_north)
        SELECT 'municipality_' || i, convention, tx + i / 1e4, ty, tz, rx, ry, rz, scale_ppm, 34,
            19.4 + i % 50 * 0.064, 42.4 + i / 50 * 0.035, 19.5 + i % 50 * 0.064, 42.45 + i / 50 * 0.035
        FROM gkutm_describe('rs_rgz_2017'), generate_series(0, 4999) AS i;
    CREATE TABLE municipalities AS
        SELECT i AS id, 'municipality_' || i AS set_name FROM generate_series(0, 4999) AS i;
    CREATE TABLE owned AS SELECT geom,
        (ST_X(geom) - 7370000)::int / 5201 + (ST_Y(geom) - 4700000)::int / 3801 * 50 AS municipality
        FROM points"
sql 'VACUUM (FREEZE, ANALYZE) municipalities, owned'
joined='SELECT count(@) FROM owned JOIN municipalities AS m ON m.id = municipality'
compare '5 000 sets joined by name, points' "$joined" 'gk_to_utm(geom, m.set_name)' "${forward[@]:1}"
ROUNDS=3 compare 'the same in a new connection' "\\connect"$'\nSELECT\n'"$joined" \
    'gk_to_utm(geom, m.set_name)' "${forward[@]:1}"

# The worst case: every set's points lie all over the country.
sql "UPDATE gkutm_parameter_sets SET (area_west, area_south, area_east, area_north) = (19, 42, 23, 46) WHERE NOT builtin;
    CREATE TABLE scattered AS SELECT geom, id % 5000 AS municipality FROM points"
sql 'VACUUM (FREEZE, ANALYZE) scattered'
compare '5 000 sets, each all over Serbia' "${joined/owned/scattered}" 'gk_to_utm(geom, m.set_name)' "${forward[@]:1}"
ROUNDS=3 compare 'the same in a new connection' "\\connect"$'\nSELECT\n'"${joined/owned/scattered}" \
    'gk_to_utm(geom, m.set_name)' "${forward[@]:1}"
compare 'first conversion in a new connection' \
    $'\\connect\nSELECT\nSELECT @ FROM points LIMIT 1' "${forward[@]}"
