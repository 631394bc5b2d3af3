#!/usr/bin/env bash
# Made-up height models in every form, written by GDAL, against PROJ's cct.
# shellcheck source=test/system/grid.bash
. "$(dirname "$0")/grid.bash"
gkutm_cluster heights 'client_min_messages = error'
export GDAL_PAM_ENABLED=NO

GEOID=(-mo TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL)
OFFSET=(-mo TYPE=VERTICAL_OFFSET_VERTICAL_TO_VERTICAL)
SERBIA='SELECT 19 + 4 * random(), 42 + 4 * random() FROM generate_series(1, 300)'

# nodes WEST SOUTH STEP COLUMNS ROWS [VALUE]: an ASCII grid whose VALUE is an expression of x and y.
nodes() {
    awk -v west="$1" -v south="$2" -v step="$3" -v columns="$4" -v rows="$5" 'BEGIN {
        printf "ncols %d\nnrows %d\nxllcenter %s\nyllcenter %s\ncellsize %s\n", columns, rows, west, south, step
        for (y = rows - 1; y >= 0; y--)
            for (x = 0; x < columns; x++) printf "%.4f\n", ('"${6:-44 + sin(3 * x) + cos(x * y)}"') }' >nodes.asc
}

# write NAME [OPTION...]: the last nodes as NAME.tif, on $SYSTEM or else ETRS89, with options of gdal_translate.
write() {
    gdal_translate -q -a_srs "${SYSTEM:-EPSG:4258}" -mo AREA_OR_POINT=Point "${@:2}" nodes.asc "$1.tif"
}

# compare NAME MULTIPLIER [PLACES]: PROJ subtracts a geoid, and adds an offset.
compare() {
    load "$1" "$1.tif"
    heights_agree_with_cct "$1" 4326 "+proj=vgridshift +grids=$PWD/$1.tif +multiplier=$2" "${3:-$SERBIA}"
}

nodes 19 42 0.125 33 33
write geoid "${GEOID[@]}" -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co COMPRESS=DEFLATE -co PREDICTOR=3
compare geoid -1 "$SERBIA UNION ALL VALUES (19.000001, 42.000001), (22.999999, 45.999999), (21, 44)"
write offset "${OFFSET[@]}" -b 1 -b 1 -ot Int16 -scale 40 48 0 8000 -a_scale 0.001 -a_offset -4
compare offset 1

# The child has no TYPE of its own.
write nested "${GEOID[@]}"
nodes 20 43 0.0625 17 17 '50 + x / 7'
write nested -co APPEND_SUBDATASET=YES
compare nested -1

# The model ends along a diagonal. The cells on it lack one node or three.
nodes 19 42 1 5 5 'x > y ? -32768 : 44 + x + y * y / 9'
write cut "${GEOID[@]}" -a_nodata -32768
compare cut -1 'SELECT 19 + i % 4 + random(), 42 + i % 4 + random() FROM generate_series(1, 50) AS i
    UNION ALL SELECT 20 + random(), 42 + random() FROM generate_series(1, 50)'
contains 'a cell without data is outside' "$(sql "SELECT gkutm_convert_height(22.5, 42.5, 100, 4258, 'cut')" 2>&1)" \
    'The model has no data there'

# Grids of the world, counted from -180 and from 0, that leave out their last column.
WORLD='SELECT 360 * random() - 180, 178 * random() - 89 FROM generate_series(1, 200) UNION ALL VALUES (179, 5), (-1, 5)'
nodes -180 -90 10 36 19
write world "${GEOID[@]}"
compare world -1 "$WORLD"
nodes 0 -90 10 36 19 '30 * sin(x % 36) + y'
write eastward "${GEOID[@]}"
compare eastward -1 "$WORLD"
# PROJ 9.1 reads the western half of such a grid one column off, so it is no reference here.
nodes 0 -90 10 37 19 '30 * sin(x % 36) + y'
write closed "${GEOID[@]}"
load closed closed.tif
at_most 'a last column that repeats the first changes nothing, m' "$(sql "
    SELECT max(abs(gkutm_convert_height(x, y, 0, 4326, 'closed') - gkutm_convert_height(x, y, 0, 4326, 'eastward')))
    FROM ($WORLD) AS places (x, y)")" 1e-9

# Each model is read in its own datum. These slope by 1 m in 80 m, so the datum shift of 400 m shows.
TO_DEGREES='+step +inv +proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel'
SHIFT="+step +proj=push +v_3 +step +proj=set +v_3=0 +step +proj=cart +ellps=bessel +step +proj=helmert +convention=coordinate_frame
    +x=574.040907 +y=170.129711 +z=401.553949 +rx=-4.88790271 +ry=0.66492609 +rz=13.24674576 +s=6.88937746
    +step +inv +proj=cart +ellps=WGS84 +step +proj=pop +v_3"
BELGRADE='SELECT 7450000 + 9000 * random(), 4955000 + 9000 * random() FROM generate_series(1, 100)'
nodes 20.2 44.6 0.1 5 5 '100 * x'
write global "${OFFSET[@]}"
SYSTEM=EPSG:3906 write local "${OFFSET[@]}"
load global global.tif
load local local.tif
heights_agree_with_cct global 6316 "+proj=pipeline $TO_DEGREES $SHIFT +step +proj=vgridshift +grids=$PWD/global.tif +multiplier=1" "$BELGRADE"
heights_agree_with_cct local 6316 "+proj=pipeline $TO_DEGREES +step +proj=vgridshift +grids=$PWD/local.tif +multiplier=1" "$BELGRADE"
at_most 'a point gets the same height from either datum, m' "$(sql "
    SELECT max(abs(ST_Z(gkutm_convert_height(gk, model)) - ST_Z(gkutm_convert_height(gk_to_utm(gk), model))))
    FROM ST_PointZ(7455000, 4960000, 100, 6316) AS gk, unnest(ARRAY['local', 'global']) AS model")" 1e-6

save exported.tif "gkutm_export_grid('geoid')"
is 'the export is the file' "$(cmp exported.tif geoid.tif)" ''

# refused DESCRIPTION PART [OPTION...]
refused() {
    write bad "${@:3}"
    contains "$1 is refused" "$(load bad bad.tif 2>&1)" "$2"
}
refused 'one band without a TYPE' 'TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL'
SYSTEM='+proj=longlat +ellps=GRS80' refused 'a model on an unnamed datum' 'The file does not name it' "${GEOID[@]}"
is 'the datum can be given' "$(sql -c '\lo_import bad.tif' -f - <<<"
    SELECT target_datum FROM gkutm_describe(gkutm_load_grid('given', lo_get(:LASTOID), 'wgs84'))")" wgs84
contains 'a datum that contradicts the file is refused' "$(sql 2>&1 "
    SELECT gkutm_load_grid('bad', gkutm_export_grid('geoid'), 'mgi1901')")" 'grid is for ETRS89, not for MGI 1901'
nodes 19 42 1 5 5 'x > y ? -32768 : 44'
refused 'an undeclared no-data value' 'changes heights by 32768 m' "${GEOID[@]}"
nodes 19 42 1 5 5 -32768
refused 'a model without any data' 'None of its nodes has data' "${GEOID[@]}" -a_nodata -32768
cp geoid.tif bad.tif
refused 'a mixture of kinds' 'differ in their TYPE' "${OFFSET[@]}" -co APPEND_SUBDATASET=YES
head -c -300 geoid.tif >bad.tif
contains 'a truncated file is refused' "$(load bad bad.tif 2>&1)" 'truncated or damaged'
