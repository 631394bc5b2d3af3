#!/usr/bin/env bash
# Every set with a name of its own against PROJ's cct, on 10 000 seeded points. The reference pipelines are
# written here, from the EPSG registry's and the papers' values.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster proj
# Points fill the sets' boxes, so some lie outside their countries.
export PGOPTIONS='-c client_min_messages=error'

# agrees DESCRIPTION PIPELINE: on points.txt, which has each source point and gkutm's result.
agrees() {
    # shellcheck disable=SC2086 # a pipeline is a list of arguments
    at_most "$1" "$(cut -d' ' -f1-3 points.txt | cct -t 0 -d 10 $2 | paste points.txt - | awk '
        { d = sqrt(($4 - $7)^2 + ($5 - $8)^2 + ($6 - $9)^2); if (!(d <= worst)) worst = d }
        END { print NR == 10000 ? worst : "too few points" }')" 1e-6
}

# convert SET FROM_SRID TO_SRID: writes points.txt.
convert() {
    sql -F' ' -v set="$1" -v from="$2" -v to="$3" >points.txt <<'SQL'
SELECT setseed(0.7) \gset
WITH places AS MATERIALIZED (
    SELECT area_west + (area_east - area_west) * random() AS lon,
        area_south + (area_north - area_south) * random() AS lat, 3000 * random() - 100 AS h
    FROM gkutm_describe(:'set'), generate_series(1, 10000))
SELECT easting, northing, h, ST_X(g), ST_Y(g), ST_Z(g)
FROM places, gkutm_project(lon, lat, :from),
    gkutm_transform(ST_PointZ(easting, northing, h, :from), :to, :'set', true) AS g;
SQL
}

# check SET FROM_SRID TO_SRID FROM_PROJECTION FROM_ELLIPSOID HELMERT TO_ELLIPSOID TO_PROJECTION
check() {
    convert "$1" "$2" "$3"
    agrees "$1 against its published values, m" "+proj=pipeline +step +inv $4 +ellps=$5
        +step +proj=cart +ellps=$5 +step $6 +step +inv +proj=cart +ellps=$7 +step $8 +ellps=$7"
    agrees "$1 against gkutm_proj_pipeline, m" "$(sql "SELECT gkutm_proj_pipeline($2, $3, '$1')")"
    convert "$1" "$3" "$2"
    agrees "$1 the other way, m" "$(sql "SELECT gkutm_proj_pipeline($3, $2, '$1')")"
}

balkans() { echo "+proj=tmerc +lon_0=$(($1 * 3)) +k=0.9999 +x_0=${1}500000"; }
frame() { echo "+proj=helmert +convention=coordinate_frame +x=$1 +y=$2 +z=$3 +rx=$4 +ry=$5 +rz=$6 +s=$7"; }
utm34='+proj=utm +zone=34'

check rs_rgz_2017 6316 32634 "$(balkans 7)" bessel \
    "$(frame 574.040907 170.129711 401.553949 -4.88790271 0.66492609 13.24674576 6.88937746)" WGS84 "$utm34"
check rs_rgz_2017_alt 6316 32634 "$(balkans 7)" bessel \
    "$(frame 574.02732 170.17492 401.54530 -4.88786 0.66524 13.24673 6.88933)" WGS84 "$utm34"
check rs_belgrade 32634 6316 "$utm34" WGS84 \
    "$(frame -534.17298 -205.23457 -465.63379 5.28083 1.6713 -14.20538 -2.5456)" bessel "$(balkans 7)"

# registry SET FROM_SRID FROM_PROJECTION TO_SRID
registry() {
    check "$1" "$2" "$4" "$3" bessel "$(sqlite3 /usr/share/proj/proj.db "
        SELECT '+proj=helmert +x=' || tx || ' +y=' || ty || ' +z=' || tz || coalesce(' +rx=' || rx ||
            ' +ry=' || ry || ' +rz=' || rz || ' +s=' || scale_difference || ' +convention=' ||
            CASE method_code WHEN 9606 THEN 'position_vector' WHEN 9607 THEN 'coordinate_frame' END, '')
        FROM helmert_transformation_table WHERE auth_name = 'EPSG' AND code = ${1##*_}")" \
        "$( (($4 < 32000)) && echo GRS80 || echo WGS84)" "+proj=utm +zone=$(($4 % 100))"
}
registry rs_epsg_7675 6316 "$(balkans 7)" 25834
registry rs_epsg_9495 6316 "$(balkans 7)" 25834
registry hr_epsg_3964 8678 "$(balkans 6)" 32633
registry ba_epsg_8823 8678 "$(balkans 6)" 32634
registry si_epsg_8688 8677 "$(balkans 5)" 32633
registry me_epsg_3965 8678 "$(balkans 6)" 32634
registry mk_epsg_6206 6316 "$(balkans 7)" 32634
registry de_epsg_1776 31467 '+proj=tmerc +lon_0=9 +x_0=3500000' 25832
registry at_epsg_1618 31258 '+proj=tmerc +lon_0=13d20 +x_0=450000 +y_0=-5000000' 32633
# Kosovo's registered rotations are wrong. These are the same numbers, read as centesimal seconds.
check xk_epsg_9143 6316 32634 "$(balkans 7)" bessel \
    "$(frame 628.54052 192.2538 498.43507 -4.46857236 -0.26395308 13.35376692 -17.40368)" WGS84 "$utm34"
is 'those are all the sets with names of their own' "$(sql "SELECT count(*) FROM gkutm_parameter_sets WHERE name !~ '^epsg_'")" 13

# The full matrix and a rotation centre, in both conventions. The values are made up.
for convention in coordinate_frame position_vector; do
    sql "INSERT INTO gkutm_parameter_sets (name, convention, matrix, tx, ty, tz, rx, ry, rz, scale_ppm,
            centre_x, centre_y, centre_z, area_west, area_south, area_east, area_north)
        VALUES ('full_$convention', '$convention', 'full', 680, -200, 470, -5, 2, 13, 7,
            4245960, 1585245, 4472803, 19, 42, 23, 46)"
    check "full_$convention" 6316 32634 "$(balkans 7)" bessel "+proj=molobadekas +exact
        +convention=$convention +x=680 +y=-200 +z=470 +rx=-5 +ry=2 +rz=13 +s=7
        +px=4245960 +py=1585245 +pz=4472803" WGS84 "$utm34"
done

# shellcheck disable=SC2046
is 'a pipeline from degrees gives the first well' "$(echo 20.425702777778 44.798288888889 119.02 |
    cct -t 0 -d 2 $(sql "SELECT gkutm_proj_pipeline(4326, 6316, 'rs_belgrade')") |
    awk '{ print $2, $3 }')" '4961684.65 75.55'

# GDAL hands a pipeline the axes in the registry's order. One system of each family, against gkutm.
is 'with gdal_axes, GDAL gets the same in every system' "$(sql -F' ' -c "
    SELECT srid, ST_X(there), ST_Y(there), lon, lat, gkutm_proj_pipeline(srid, 4326, set_name, true)
    FROM (VALUES ('rs_rgz_2017', 21, 44, '{6316, 8679, 3908, 3909, 3910, 31276, 31277, 31279, 6204, 3906, 32634, 25834, 8682, 3768, 9141, 4258}'::int[]),
            ('si_epsg_8688', 15, 46, '{8677, 3907, 31275, 3912, 3794, 3765}'), ('de_epsg_1776', 10, 50, '{31467, 5677, 4314, 4647, 5650}'),
            ('at_epsg_1618', 14, 47.5, '{31255, 31258, 4312, 31283, 31252, 4805}'),
            ('epsg_1775', 12, 51, '{2398, 5674, 4178}'), ('epsg_5044', 39, 55, '{28407}')) AS v (set_name, lon, lat, srids),
        unnest(srids) AS srid, gkutm_transform(ST_Point(lon, lat, 4326), srid, set_name) AS there" |
    while read -r srid x y lon lat pipeline; do
        gdaltransform -s_srs "EPSG:$srid" -t_srs EPSG:4326 -ct "$pipeline" <<<"$x $y" |
            awk -v lon="$lon" -v lat="$lat" -v srid="$srid" '{ print ($1 - lon)^2 + ($2 - lat)^2 < 1e-14 ? "same" : srid }'
    done | sort | uniq -c | xargs)" '37 same'
