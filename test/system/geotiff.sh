#!/usr/bin/env bash
# GeoTIFF grids in every form, written by GDAL from Germany's NTv2 file, against PROJ's cct.
# shellcheck source=test/system/grid.bash
. "$(dirname "$0")/grid.bash"
gkutm_cluster geotiff 'client_min_messages = error'
export GDAL_PAM_ENABLED=NO

GK3='+proj=tmerc +lon_0=9 +k=1 +ellps=bessel +x_0=3500000'
PLACES='SELECT ST_Point(6 + 8 * random(), 47.5 + 7 * random(), 4314) FROM generate_series(1, 300)'

# band NUMBER SOURCE_BAND DESCRIPTION FACTOR [XML]: the samples are (shift * FACTOR - OFFSET) / SCALE.
band() {
    cat <<XML
<VRTRasterBand dataType="${TYPE:-Float32}" band="$1"><Description>$3</Description>
<UnitType>${UNIT:-arc-second}</UnitType><Scale>${SCALE:-1}</Scale><Offset>${OFFSET:-0}</Offset>${5:-}
<ComplexSource><SourceFilename>/usr/share/proj/BETA2007.gsb</SourceFilename><SourceBand>$2</SourceBand>
<ScaleRatio>$(awk "BEGIN { printf \"%.17g\", $4 / ${SCALE:-1} }")</ScaleRatio>
<ScaleOffset>$(awk "BEGIN { print ${BIAS:-0} - (${OFFSET:-0}) / ${SCALE:-1} }")</ScaleOffset></ComplexSource></VRTRasterBand>
XML
}

# NTv2 counts longitudes westward.
usual_bands() {
    band 1 1 latitude_offset "${1:-1}"
    band 2 2 longitude_offset "-${1:-1}" '<Metadata><MDI key="positive_value">east</MDI></Metadata>'
}

# write NAME BANDS [OPTION...]: NAME.tif, with options of gdal_translate.
write() {
    cat >source.vrt <<XML
<VRTDataset rasterXSize="62" rasterYSize="84"><SRS>EPSG:4314</SRS>
<GeoTransform>5.416666666666667, 0.1666666666666667, 0, 55.35, 0, -0.1</GeoTransform>
<Metadata><MDI key="TYPE">HORIZONTAL_OFFSET</MDI><MDI key="target_crs_epsg_code">4258</MDI>
<MDI key="AREA_OR_POINT">Point</MDI></Metadata>$2</VRTDataset>
XML
    gdal_translate -q "${@:3}" source.vrt "$1.tif"
}

compare() {
    load "$1" "$1.tif"
    against_cct "$1" "$1.tif" "$GK3" 31467 32 "${2:-$PLACES}"
}

# variant NAME BANDS [OPTION...]
variant() {
    write "$@"
    compare "$1"
}

variant strips "$(usual_bands)" -co BLOCKYSIZE=10
variant tiles "$(usual_bands)" -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16 -co INTERLEAVE=BAND \
    -co COMPRESS=DEFLATE -co PREDICTOR=3
variant scaled "$(TYPE=Int16 SCALE=0.0004 OFFSET=-4 usual_bands)" -co COMPRESS=LZW -co PREDICTOR=2 -co INTERLEAVE=BAND
variant unsigned "$(TYPE=UInt32 SCALE=0.00001 OFFSET=-20 usual_bands)" -co ENDIANNESS=BIG -co BIGTIFF=YES
variant degrees "$(TYPE=Float64 UNIT=degree usual_bands 1/3600)" -co COMPRESS=LZW -mo AREA_OR_POINT=Area
variant westward "$(band 1 2 longitude_offset 1 '<Metadata><MDI key="positive_value">west</MDI></Metadata>'
    band 2 3 latitude_offset_accuracy 1; band 3 1 latitude_offset 1)"

is 'the datums come from the EPSG codes, and equal nodes are stored once' "$(sql "
    SELECT DISTINCT source_datum, target_datum, direction, grid_hash = encode(sha256(gkutm_export_grid('strips')), 'hex')
    FROM gkutm_parameter_sets WHERE name IN ('strips', 'tiles', 'westward')")" 'dhdn|etrs89|local_to_global|t'
migrates_and_reverts tiles 'ST_Point(3513000, 5404000, 31467)'

cp strips.tif overviews.tif
gdaladdo -q overviews.tif 2
compare overviews 2>/dev/null # PROJ remarks on the overview

# A child whose shifts are larger by 0.01", found by its parent's name, or else by its place.
for how in named placed; do
    names=()
    if [[ $how == named ]]; then names=(-mo grid_name=a_long_name_of_a_parent); fi
    write $how "$(usual_bands)" "${names[@]}"
    if [[ $how == named ]]; then names=(-mo grid_name=a_long_name_of_a_child -mo parent_grid_name=a_long_name_of_a_parent); fi
    write $how "$(BIAS=0.01 usual_bands)" -srcwin 15 40 19 31 -co APPEND_SUBDATASET=YES "${names[@]}"
    compare $how 'SELECT ST_Point(lon + random(), 49 + 2 * random(), 4314) FROM unnest(ARRAY[9, 12]) AS lon, generate_series(1, 100)'
    is "the $how child is used" "$(sql "SELECT round(ST_Distance(gk_to_utm(g, '$how'), gk_to_utm(g, 'strips'))::numeric, 1)
        FROM ST_Point(3550000, 5550000, 31467) AS g")" 0.4
done

# Only the first image says what its bands are, as in the large files that PROJ's converter writes.
cp "$ROOT/test/fuzz/seeds/geotiff/compact.tif" .
compare compact 'SELECT ST_Point(lon + 0.4 * random(), 49.55 + 0.4 * random(), 4314) FROM unnest(ARRAY[9.05, 9.55]) AS lon, generate_series(1, 20)'
write inherited "$(TYPE=Float64 UNIT=degree band 1 2 longitude_offset 1/3600 '<Metadata><MDI key="positive_value">west</MDI></Metadata>'
    TYPE=Float64 UNIT=degree band 2 1 latitude_offset 1/3600)"
write inherited "$({ BIAS=0.00001 band 1 2 '' 1/3600; band 2 1 '' 1/3600; } | sed 's|<UnitType>.*</UnitType>||')" \
    -srcwin 15 40 19 31 -co APPEND_SUBDATASET=YES
compare inherited 'SELECT ST_Point(9 + random(), 49 + 2 * random(), 4314) FROM generate_series(1, 40)'

# The window reaches ten columns beyond the west edge, and GDAL fills those with the no-data value.
for nothing in -32768 nan; do
    write gaps "$(usual_bands)" -srcwin -10 0 72 84 -a_nodata $nothing
    load "gaps$nothing" gaps.tif
    is "no-data $nothing counts as outside" "$(sql "SELECT gkutm_check(ST_Point(lon, 50, 4314), 'gaps$nothing') ~ 'outside the grid'
        FROM unnest(ARRAY[5.45, 5.55]) AS lon" | xargs)" t
done

# refused DESCRIPTION PART: of bad.tif.
refused() {
    contains "$1 is refused" "$(load bad bad.tif 2>&1)" "$2"
}
write bad "$(band 1 1 geoid_undulation 1)" -mo TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL
refused 'a geoid in arc seconds' 'Its unit is "arc-second", not metre'
write bad "$(UNIT=metre band 1 1 vertical_offset 1)" -mo TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL
refused 'a geoid whose band is an offset' 'described as geoid_undulation'
write bad "$(usual_bands)" -mo TYPE=GEOCENTRIC_TRANSLATION
refused 'another kind of grid' 'a grid of geocentric translations'
gdal_create -q -outsize 20 20 -bands 3 bad.tif
refused 'a picture' 'The file is a picture'
write bad "$(UNIT=metre usual_bands)"
refused 'a shift in metres' 'Its unit is "metre"'
write bad "$(usual_bands)" -a_srs EPSG:4308
refused 'a grid of an unknown datum' 'The file leads from EPSG:4308 to EPSG:4258'
write bad "$(usual_bands)" -co COMPRESS=PACKBITS
refused 'another compression' 'neither Deflate nor LZW'
head -c -700 tiles.tif >bad.tif
refused 'a truncated file' 'truncated or damaged'
gdal_create -q -outsize 40000 40000 -bands 2 -ot Float32 -a_srs EPSG:4314 -a_ullr 6 55 15 47 -co SPARSE_OK=YES -co TILED=YES bad.tif
refused 'a small file that would unpack to 25 GB' 'GeoTIFF file is too large'
is 'libtiff wrote nothing into the log' "$(grep -v '^20\|^\s' "$PGHOST/log" || true)" ''

# PROJ registers the GeoTIFF tags with libtiff when it reads a grid, which changes how they are passed.
is 'a file loads the same after PROJ has used libtiff in the connection' "$(sql <<SQL
SELECT ST_Transform(ST_Point(9, 50), '+proj=longlat +ellps=bessel +nadgrids=$PWD/tiles.tif', 4326) IS NOT NULL;
\lo_import tiles.tif
SELECT (gkutm_describe(gkutm_load_grid('again', lo_get(:LASTOID)))).grid_hash = (gkutm_describe('tiles')).grid_hash;
SQL
)" $'t\nt'

write reversed "$(usual_bands 1 | sed 's/<ScaleRatio>-/<ScaleRatio>+/; s/<ScaleRatio>1/<ScaleRatio>-1/')" -a_srs EPSG:4258 -mo target_crs_epsg_code=4314
load reversed reversed.tif
at_most 'a file from the global datum works the other way, m' "$(sql "
    SELECT ST_Distance(gk_to_utm(g, 'reversed'), gk_to_utm(g, 'strips')) FROM ST_Point(3513000, 5404000, 31467) AS g")" 0.05
