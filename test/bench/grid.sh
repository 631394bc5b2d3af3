#!/usr/bin/env bash
# Conversion through a grid against ST_Transform with the same file, and the time and the accuracy
# of built grids.
#
# TIE_POINTS may name a CSV file with a heading and the columns id, source easting and northing,
# target easting and northing. Its systems are SOURCE_SRID and TARGET_SRID, by default Slovenia's.
if [[ -n ${TIE_POINTS:-} ]]; then TIE_POINTS=$(realpath "$TIE_POINTS"); fi
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

# A system that PostGIS can take to ETRS89 by this grid alone.
sql -o /dev/null <<'SQL'
\lo_import /usr/share/proj/BETA2007.gsb
SELECT gkutm_load_grid('beta', lo_get(:LASTOID));
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
    (900001, '+proj=tmerc +lon_0=9 +k=1 +x_0=3500000 +ellps=bessel +nadgrids=BETA2007.gsb +units=m');
SQL

heading 'Through BETA2007.gsb' ST_Transform gkutm Faster 'Largest difference'
for shape in 'polygons 50000 21' 'points 300000 1'; do
    read -r name rows vertices <<<"$shape"
    layer serbia "$rows" "$vertices"
    sql "CREATE TABLE gk AS SELECT id, ST_SetSRID(ST_Translate(geom, -4000000, 700000), 31467) AS geom FROM serbia;
        CREATE TABLE own AS SELECT ST_SetSRID(geom, 900001) AS geom FROM gk;
        CREATE TABLE utm AS SELECT gk_to_utm(geom, 'beta', 32) AS geom FROM gk"
    sql 'VACUUM (FREEZE, ANALYZE) gk, own, utm'
    race 'SELECT count(ST_Transform(geom, 25832)) FROM own' "SELECT count(gk_to_utm(geom, 'beta', 32)) FROM gk" \
        'SELECT count(ST_Transform(geom, 900001)) FROM utm' "SELECT count(utm_to_gk(geom, 'beta', gk_zone => 3)) FROM utm"
    mapfile -t differences < <(sql -F $'\n' -c "
        SELECT round(1000 * max(ST_HausdorffDistance(utm, ST_Transform(ST_SetSRID(geom, 900001), 25832)))::numeric, 3),
            round(1000 * max(ST_HausdorffDistance(geom, ST_SetSRID(ST_Transform(utm, 900001), 31467)))::numeric, 3)
        FROM gk, gk_to_utm(geom, 'beta', 32) AS utm WHERE id <= 1000")
    row "$rows $name to UTM" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[0]}" "${MS[1]}")" "${differences[0]} mm"
    row "$rows $name back" "$(ms "${MS[2]}")" "$(ms "${MS[3]}")" "$(ratio "${MS[2]}" "${MS[3]}")" "${differences[1]} mm"
    sql 'DROP TABLE serbia, gk, own, utm'
done

# build LABEL: from the table control (id, source, target). The last figure takes nothing from the
# report: five grids are built, and each converts the points that it has not seen.
build() {
    local report
    ROUNDS=1 race "DELETE FROM gkutm_parameter_sets WHERE name = 'all'; TRUNCATE report
        INSERT INTO report SELECT r.* FROM (SELECT array_agg(source) AS s, array_agg(target) AS t FROM control) AS a, gkutm_build_grid('all', s, t) AS r"
    mapfile -t report < <(sql -F $'\n' <<'SQL'
BEGIN;
SELECT gkutm_build_grid('fold' || fold, array_agg(source), array_agg(target))
FROM control, generate_series(0, 4) AS fold WHERE id % 5 <> fold GROUP BY fold \g /dev/null
SELECT point_count, round(helmert_rms::numeric, 3), round(cv_rms::numeric, 3), (
    SELECT round(sqrt(avg(ST_Distance(gkutm_transform(source, ST_SRID(target), 'fold' || id % 5), target) ^ 2))::numeric, 3)
    FROM control)
FROM report;
ROLLBACK;
DROP TABLE control;
SQL
    )
    row "$1" "${report[0]}" "$(ms "${MS[0]}")" "${report[1]} m" "${report[2]} m" "${report[3]} m"
}

heading gkutm_build_grid Points Time 'Helmert alone, RMS' 'Grid, as reported' 'Grid, by five builds'
layer serbia 10000 1
sql "CREATE TABLE report (point_count integer, spacing_m float8, node_count integer, helmert_rms float8,
        cv_rms float8, cv_max float8, worst_point integer);
    CREATE TABLE control AS SELECT id, geom AS source, ST_Translate(gk_to_utm(geom),
        0.3 * sin(ST_X(geom) / 20000) + 0.02 * sin(id * id), 0.3 * cos(ST_Y(geom) / 15000) + 0.02 * cos(3 * id * id)) AS target
    FROM serbia"
build 'Waves of 0.3 m, noise of 0.02 m'

if [[ -n ${TIE_POINTS:-} ]]; then
    sql 'CREATE TABLE given (id text, x1 float8, y1 float8, x2 float8, y2 float8)'
    sql 'COPY given FROM STDIN (FORMAT csv, HEADER)' <"$TIE_POINTS"
    sql -v source="${SOURCE_SRID:-3912}" -v target="${TARGET_SRID:-3794}" <<'SQL'
CREATE TABLE control AS SELECT row_number() OVER () AS id,
    ST_Point(x1, y1, :'source'::integer) AS source, ST_Point(x2, y2, :'target'::integer) AS target FROM given;
SQL
    build "$(basename "$TIE_POINTS")"
fi
