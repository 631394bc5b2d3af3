#!/usr/bin/env bash
# gkutm-convert with a user's own system, a site grid and a height model, against PROJ.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
need_packages proj-bin gdal-bin
gkutm_cluster models
cp "$ROOT/test/data/points/pillars.csv" .

told() {
    gkutm-convert "$@" 2>&1 || true
}

# The numbers of the last point, set apart by spaces.
last() {
    gkutm-convert --quiet "$@" | tail -n 1 | cut -d, -f2- | tr , ' ' | xargs
}

two_numbers() {
    awk '{ print $1, $2 }'
}

# A user's own systems
msk='+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22'
seven='+proj=tmerc +lon_0=15 +k=0.9996 +x_0=3500000 +ellps=GRS80 +towgs84=0,0,0'
sql "INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (900050, '$msk'), (325833, '$seven')"
# shellcheck disable=SC2086
from_msk() { cs2cs -d 3 $msk +type=crs +to EPSG:32637 | two_numbers; }

is 'an own source decides the order' "$(last --from 900050 --to 32637 --params epsg_5044 <<<'A 470000 2200000')" "$(from_msk <<<'2200000 470000')"
is 'and finds its UTM zone' "$(last --from 900050 --to utm --params epsg_5044 <<<'A 470000 2200000')" "$(from_msk <<<'2200000 470000')"
is 'an own target' "$(last --from 25833 --to 325833 --point 368000 5807000)" '3368000.000 5807000.000'
contains 'the notice names it' "$(told --from 325833 --to 25833 --point 3368000 5807000)" 'converted from SRID 325833 to ETRS89'
contains 'in SQL too' "$(sql "SELECT easting FROM gkutm_read_points('A 470000 2200000', 900050)" 2>/dev/null)" 2200000
contains 'another projection is refused' "$(told --from 3857 --to utm --point 1 2)" 'ERROR:  SRID 3857'
printf '%s\n' '2200000 470000' '2210000 470000' '2200000 480000' '2215000 485000' >msk.txt
report=$(paste -d ' ' msk.txt <(from_msk <msk.txt) | gkutm-convert -q --fit --from 900050 --to 32637 --register town)
contains 'a fit names it' "$report" 'From:        SRID 900050'
is 'and its set converts it' "$(last --from 900050 --to 32637 --params town --point 2205000 475000 | xargs printf '%.1f ')" \
    "$(from_msk <<<'2205000 475000' | xargs printf '%.1f ')"

# A site grid. gdaltransform fits an affine map by least squares.
sql 'CREATE TABLE pillars (name text, x float8, y float8, e float8, n float8)' -c '\copy pillars FROM pillars.csv (FORMAT csv, HEADER)'
for model in similarity affine; do
    report=$(gkutm-convert -q --fit pillars.csv --model $model --to 32634 --plot $model.svg)
    is "$model: the set is helmert_fit's" "$(tail -n 1 <<<"$report")" \
        "$(sql "SELECT helmert_fit(ST_Point(x, y), ST_Point(e, n, 32634), NULL, '$model') FROM pillars")"
    is "$model: the picture has each point" "$(grep -c '<circle' $model.svg)" 4
    gkutm-convert -q --fit pillars.csv --model $model --to 32634 --register $model -o $model.txt
done
contains 'the report has the rotation' "$(<similarity.txt)" 'rotation      36.8699'
mapfile -t gcps < <(awk -F, 'NR > 1 { print "-gcp"; print $2; print $3; print $4; print $5 }' pillars.csv)
is 'the affine set converts as GDAL does' "$(last --params affine --to 32634 --point 1250 1100 88.5)" \
    "$(gdaltransform -order 1 "${gcps[@]}" <<<'1250 1100' | awk '{ printf "%.3f %.3f 88.500", $1, $2 }')"
is 'and back, where UTM decides the order' "$(last --params affine --to utm --point 1250 1100 | awk '{ print "A", $2, $1 }' |
    last --params affine --to site | xargs printf '%.2f ')" '1250.00 1100.00 '
is 'standard deviations' "$(last --params affine --to 32634 --sigma --point 1250 1100 | cut -d ' ' -f3)" \
    "$(sql "SELECT sigma_east::numeric(6, 3) FROM helmert_sigma(ST_Point(1250, 1100), 'affine')")"
same_set() { gkutm-convert -q --fit --model affine --to 32634 "$@" | tail -n 1; }
is 'the new pair may come first' "$(awk -F, -v OFS=, '{ print $1, $4, $5, $2, $3 }' pillars.csv | same_set)" "$(same_set pillars.csv)"
is '--columns serves a list without a header' "$(tail -n +2 pillars.csv | same_set --columns name,e,n,x,y)" "$(same_set pillars.csv)"
contains 'X and Y of a site tell no order' "$(sed '1s/E_site,N_site/X,Y/' pillars.csv | told --fit --model affine --to 32634)" \
    'ERROR:  order of the axes is ambiguous'
contains 'nor do they in a list to convert' "$(printf 'name,X,Y\nA,1250,1100\n' | told --params affine --to 32634)" 'ERROR:  order of the axes is ambiguous'
contains 'two points fit exactly' "$(head -n 3 pillars.csv | told --fit --model similarity --to 32634)" 'Unit error:  not known'
contains 'a mirrored grid' "$(sed '1s/E_site,N_site/N_site,E_site/' pillars.csv | told --fit --model similarity --to 32634 | head -n 3)" 'mirror'
contains 'a wrong target' "$(told --fit --model affine --to 2178 pillars.csv)" 'Check --from and --to.'
contains 'no target' "$(told --fit --model affine pillars.csv)" 'ERROR:  a fit of two planes needs the SRID'
contains 'a target that the list contradicts' "$(sed '1i EPSG:32633' pillars.csv | told --fit --model affine --to 32634)" 'ERROR:  --to contradicts the file'
contains 'another target than that of the set' "$(told --params affine --to 32633 --point 1250 1100)" 'joins two other systems'
contains 'a site without a plane set' "$(told --to site --point 7454996 4961684)" 'ERROR:  a site grid needs a plane set'

# A made-up geoid
printf '%s\n' 'ncols 3' 'nrows 3' 'xllcenter 20' 'yllcenter 44' 'cellsize 0.5' '43 44 46' '42 45 44' '41 43 47' >nodes.asc
gdal_translate -q -a_srs EPSG:4258 -ot Float32 -mo AREA_OR_POINT=Point -mo TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL nodes.asc geoid.tif
sql "SELECT gkutm_load_grid('geoid', decode('$(base64 <geoid.tif)', 'base64'))" >/dev/null
sea=$(cct -d 3 +proj=vgridshift +grids="$PWD/geoid.tif" <<<'20.425 44.798 220 0' | awk '{ print $3 }')
position=$(last --to gk --point 20.425 44.798)
is 'a geoid changes only the height' "$(last --to gk --height-model geoid --point 20.425 44.798 220)" "$position $sea"
is 'and leads back' "$(last --to wgs84 --height-model geoid --inverse-height <<<"A $position $sea" | cut -d ' ' -f3)" 220.000
is 'it takes the ellipsoidal height' \
    "$(printf 'name,lon,lat,Elevation,Ellipsoidal height\nA,20.425,44.798,1,220\n' | last --to gk --height-model geoid)" "$position $sea 1"
contains 'a point outside it is a bad line' "$(printf 'A,20.425,44.798,220.0\nB,21.5,44.798,220.0\n' | told --to gk --height-model geoid)" \
    'ERROR:  line 2: point is outside height model'
contains 'a list without heights' "$(told --to gk --height-model geoid --point 20.425 44.798)" 'ERROR:  list has no heights'
contains 'a set is no height model' "$(told --to gk --height-model rs_belgrade --point 20.425 44.798 1)" 'is not a height model'
contains 'nor the reverse' "$(told --to gk --params geoid --point 20.425 44.798 1)" 'Pass it with --height-model'
for wrong in '--to gk --height-model geoid --ellipsoidal' '--to gk --inverse-height' '--to gk --model affine' '--fit --model cubic'; do
    status=0
    # shellcheck disable=SC2086
    gkutm-convert $wrong pillars.csv 2>/dev/null || status=$?
    is "the command line \"$wrong\"" $status 2
done
