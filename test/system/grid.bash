# shellcheck shell=bash
# What the tests of grids and triangulations share.
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/lib.bash"

# load NAME FILE: from the client's side, as the manual shows it.
load() {
    sql -v name="$1" -v file="$2" >/dev/null <<'SQL'
\lo_import :file
SELECT gkutm_load_grid(:'name', lo_get(:LASTOID)), lo_unlink(:LASTOID);
SQL
}

# save FILE EXPRESSION
save() {
    sql "SELECT encode($2, 'base64')" | base64 -d >"$1"
}

# The largest distance between the lines "x y ..." of two files; nothing if they do not pair up.
worst() {
    awk 'NR == FNR { x[FNR] = $1; y[FNR] = $2; n = FNR; next }
        { d = sqrt(($1 - x[FNR]) ^ 2 + ($2 - y[FNR]) ^ 2); if (d > w) w = d }
        END { if (n > 0 && FNR == n) printf "%.3g", w }' "$1" "$2"
}

# agrees_with_cct SET OLD_SRID NEW_SRID PIPELINE POINTS_QUERY: the points are on the local datum.
agrees_with_cct() {
    sql -o /dev/null -c "SELECT setseed(0.5);
        CREATE TABLE results AS SELECT gk, utm, gkutm_transform(utm, $2, '$1') AS back
        FROM ($5) AS q (place), gkutm_transform(place, $2) AS gk, gkutm_transform(gk, $3, '$1') AS utm"
    for column in gk utm back; do
        sql -F ' ' -c "SELECT ST_X($column), ST_Y($column), 0, 0 FROM results" >"$column"
    done
    sql 'DROP TABLE results'
    # shellcheck disable=SC2086 # a pipeline is a list of arguments
    at_most "$1 agrees with cct, m" "$(worst utm <(cct -d 7 $4 gk))" 0.0001
    # shellcheck disable=SC2086
    at_most "$1 agrees with cct on the way back, m" "$(worst back <(cct -d 7 -I $4 utm))" 0.0001
    at_most "$1 closes a round trip, m" "$(worst gk back)" 1e-6
}

# against_cct SET FILE GK_PROJ GK_SRID UTM_ZONE POINTS_QUERY: for a grid that leads to ETRS89.
against_cct() {
    agrees_with_cct "$1" "$4" $((25800 + $5)) "+proj=pipeline +step +inv $3
        +step +proj=hgridshift +grids=$(realpath "$2") +step +proj=utm +zone=$5 +ellps=GRS80" "$6"
}

# migrates_and_reverts SET POINT: a table of points around one, with and without the kept original.
migrates_and_reverts() {
    local keep
    for keep in true false; do
        is "a table migrates through $1 and reverts, keep_original $keep" "$(sql -v set="$1" -v keep=$keep 2>&1 <<SQL
BEGIN;
CREATE TABLE before AS SELECT i AS id, ST_Translate($2, 10 * i, 7 * i) AS geom FROM generate_series(1, 100) AS i;
CREATE TABLE moved AS TABLE before;
CALL gkutm_migrate('moved', 'geom', :'set', keep_original => :keep);
SELECT bool_and(m.geom = gk_to_utm(b.geom, :'set')) FROM moved AS m JOIN before AS b USING (id);
CALL gkutm_revert('moved', 'geom', without_original => NOT :keep);
SELECT max(ST_Distance(m.geom, b.geom)) <= CASE WHEN :keep THEN 0 ELSE 1e-6 END FROM moved AS m JOIN before AS b USING (id);
ROLLBACK;
SQL
        )" $'t\nt'
    done
}

# heights_agree_with_cct MODEL SRID PIPELINE PLACES_QUERY: the query gives x and y.
heights_agree_with_cct() {
    sql -F ' ' -c "SET seed = 0.5" -c "
        SELECT x, y, z, 0, converted, gkutm_convert_height(x, y, converted, $2, '$1', inverse => true)
        FROM (SELECT x, y, 3000 * random() AS z FROM ($4) AS places (x, y)) AS points,
            gkutm_convert_height(x, y, z, $2, '$1') AS converted" >converted
    # shellcheck disable=SC2086 # a pipeline is a list of arguments
    cut -d ' ' -f -4 converted | cct -d 7 $3 >reference
    at_most "$1 agrees with cct, m" "$(worst <(awk '{ print $5, 0 }' converted) <(awk '{ print $3, 0 }' reference))" 0.0001
    at_most "$1 closes a round trip, m" "$(worst <(awk '{ print $3, 0 }' converted) <(awk '{ print $6, 0 }' converted))" 1e-12
}
