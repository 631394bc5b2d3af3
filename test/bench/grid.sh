#!/usr/bin/env bash
# Conversion through a grid against ST_Transform with the same file, and the time and the accuracy
# of built grids.
#
# MODELS may name a folder with PROJ's de_lgvl_saarland_SeTa2016.tif and fi_nls_ykj_etrs35fin.json.
# TIE_POINTS may name a CSV file with a heading and the columns id, source easting and northing,
# target easting and northing. Its systems are SOURCE_SRID and TARGET_SRID, by default Slovenia's.
if [[ -n ${MODELS:-} ]]; then MODELS=$(realpath "$MODELS"); fi
if [[ -n ${TIE_POINTS:-} ]]; then TIE_POINTS=$(realpath "$TIE_POINTS"); fi
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

# through LABEL FILE SRID TO_SRID PROJ_DEFINITION WEST SOUTH EAST NORTH: the geometries lie at random
# in that box, where the model has data. PROJ's definition makes a system that PostGIS takes to the
# target by this grid alone. A triangulation has none. There ST_Transform runs its usual Helmert step,
# because PostGIS before 3.4 cannot run a pipeline.
through() {
    local shape name rows vertices own=$3 difference
    sql -o /dev/null -v file="$2" -v label="$1" <<'SQL'
SET client_min_messages = error;
\lo_import :file
SELECT gkutm_load_grid(:'label', lo_get(:LASTOID));
SQL
    if [[ -n $5 ]]; then
        own=$((++last_srid))
        sql "INSERT INTO spatial_ref_sys (srid, proj4text) VALUES ($own, '$5 +nadgrids=$2 +units=m')"
    fi
    for shape in 'polygons 100000 13' 'points 500000 1'; do
        read -r name rows vertices <<<"$shape"
        layer one 1 "$vertices"
        sql -o /dev/null -c "SELECT setseed(0.5);
            CREATE TABLE gk AS SELECT geom FROM (
                SELECT ST_SetSRID(ST_Translate(geom, $6 + ($8 - $6) * random() - ST_XMin(geom),
                    $7 + ($9 - $7) * random() - ST_YMin(geom)), $3) AS geom
                FROM one, generate_series(1, 2 * $rows) OFFSET 0) AS anywhere
            WHERE gkutm_check(geom, '$1', $4) IS NULL LIMIT $rows;
            CREATE TABLE own AS SELECT ST_SetSRID(geom, $own) AS geom FROM gk;
            CREATE TABLE utm AS SELECT gkutm_transform(geom, $4, '$1') AS geom FROM gk"
        sql 'VACUUM (FREEZE, ANALYZE) gk, own, utm'
        ROUNDS=5 race "SELECT count(ST_Transform(geom, $4)) FROM own" "SELECT count(gkutm_transform(geom, $4, '$1')) FROM gk" \
            "SELECT count(ST_Transform(geom, $own)) FROM utm" "SELECT count(gkutm_transform(geom, $3, '$1')) FROM utm" \
            "SELECT count(ST_SetSRID(geom, $4)) FROM gk"
        difference=$(sql "SELECT round(1000 * max(ST_HausdorffDistance(gkutm_transform(geom, $4, '$1'), ST_Transform(ST_SetSRID(geom, $own), $4)))::numeric, 3)
            FROM (TABLE gk LIMIT 1000) AS some_rows")
        row "$1" "$name" "$(ms "${MS[1]}")" "$(ratio "${MS[0]}" "${MS[1]}")" "$(ms "${MS[3]}")" "$(ratio "${MS[2]}" "${MS[3]}")" \
            "$(ratio "${MS[0]}" "${MS[4]}")" "${5:+$difference mm}"
        sql 'DROP TABLE one, gk, own, utm'
    done
}

last_srid=900000
heading Model Rows 'To UTM' 'ST_Transform / gkutm' Back 'ST_Transform / gkutm' 'ST_Transform / floor' 'Largest difference'
through BETA2007 /usr/share/proj/BETA2007.gsb 31467 25832 '+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel' \
    3370000 5400000 3630000 5780000
if [[ -n ${MODELS:-} ]]; then
    through Saarland "$MODELS/de_lgvl_saarland_SeTa2016.tif" 31466 25832 '+proj=tmerc +lon_0=6 +x_0=2500000 +ellps=bessel' \
        2530000 5445000 2600000 5495000
    through Finland "$MODELS/fi_nls_ykj_etrs35fin.json" 2393 3067 '' 3300000 6700000 3600000 7300000
fi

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
