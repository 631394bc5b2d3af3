#!/usr/bin/env bash
# A user's own system against a known one: the same places, with shortened coordinates.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

layer points 1000000 1
layer polygons 200000 13
sql -o /dev/null -c "
    INSERT INTO spatial_ref_sys (srid, proj4text)
    VALUES (900001, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=500000 +y_0=-4000000 +ellps=bessel');
    SELECT gkutm_register('own', gkutm_with_system('rs_rgz_2017', 900001))"

heading Layer 'Known system' 'Own system' Ratio 'With gkutm_with_system in the call' Ratio
for table in points polygons; do
    sql "CREATE TABLE own_$table AS SELECT id, ST_SetSRID(ST_Translate(geom, -7e6, -4e6), 900001) AS geom FROM $table" \
        -c "VACUUM (FREEZE, ANALYZE) own_$table"
    race "SELECT count(gkutm_transform(geom, 32634, 'rs_rgz_2017')) FROM $table" \
        "SELECT count(gkutm_transform(geom, 32634, 'own')) FROM own_$table" \
        "SELECT count(gkutm_transform(geom, 32634, gkutm_with_system('rs_rgz_2017', 900001))) FROM own_$table"
    row "$table" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[1]}" "${MS[0]}")" \
        "$(ms "${MS[2]}")" "$(ratio "${MS[2]}" "${MS[0]}")"
done
