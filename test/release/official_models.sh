#!/usr/bin/env bash
# The official models as they are distributed, against PROJ's cct. They are not part of gkutm.
#
#   test/release/official_models.sh FOLDER
#
# The folder has AT_GIS_GRID.gsb from Austria's BEV, and these files of PROJ's grid collection:
# at_bev_AT_GIS_GRID.tif, de_adv_BETA2007.tif, de_lgvl_saarland_SeTa2016.tif, fi_nls_ykj_etrs35fin.json,
# at_bev_GV_Hoehengrid_plus_Geoid_V2.tif, si_gurs_SLO-VRP2016-Koper.tif, si_gurs_SLO-VTP2024.tif.
folder=$(realpath "${1:?usage: test/release/official_models.sh FOLDER}")
# shellcheck source=test/system/grid.bash
. "$(dirname "$0")/../system/grid.bash"
gkutm_cluster models 'client_min_messages = error'

# places SET GEOGRAPHIC_SRID: 1 000 of them, each 300 m or more from where the model has no data.
# PROJ takes the zeros there for shifts, and so cannot always find its way back near them.
places() {
    echo "SELECT place FROM (
            SELECT ST_Point(area_west + (area_east - area_west) * random(), area_south + (area_north - area_south) * random(), $2)
            FROM gkutm_describe('$1'), generate_series(1, 5000)) AS p (place)
        WHERE gkutm_check(ST_Expand(place, 0.004), '$1', 4258) IS NULL LIMIT 1000"
}

# grid FILE GEOGRAPHIC_SRID GK_PROJ GK_SRID UTM_ZONE
grid() {
    load "$1" "$folder/$1"
    against_cct "$1" "$folder/$1" "+proj=tmerc +ellps=bessel $3" "$4" "$5" "$(places "$1" "$2")"
    is "$1 was compared at" "$(wc -l <gk)" 1000
}

# heights FILE MULTIPLIER: at 1 000 places where PROJ finds data, and at those where it finds none.
heights() {
    local pipeline="+proj=vgridshift +grids=$folder/$1 +multiplier=$2"
    load "$1" "$folder/$1"
    sql -F ' ' -c 'SET seed = 0.1' -c "
        SELECT area_west + (area_east - area_west) * random(), area_south + (area_north - area_south) * random(), 0, 0
        FROM gkutm_describe('$1'), generate_series(1, 2500)" >places
    sql 'DROP TABLE IF EXISTS places; CREATE TABLE places (x float8, y float8, has_data boolean)'
    # shellcheck disable=SC2086 # a pipeline is a list of arguments
    cct $pipeline places 2>/dev/null | awk '/^# Record/ { print "f" } /^ *[0-9]/ { print "t" }' |
        paste <(cut -d ' ' -f -2 --output-delimiter=$'\t' places) - | sql 'COPY places FROM STDIN'
    heights_agree_with_cct "$1" 4258 "$pipeline" 'SELECT x, y FROM places WHERE has_data LIMIT 1000'
    is "$1 was compared at" "$(wc -l <converted)" 1000
    is "$1 refuses the places that PROJ refuses" "$(sql "
        SELECT count(*) FROM places WHERE has_data = refuses(x, y, '$1')")" 0
}

sql 'CREATE FUNCTION refuses(x float8, y float8, model gkutm_params) RETURNS boolean LANGUAGE plpgsql AS $$
    BEGIN RETURN gkutm_convert_height(x, y, 0, 4258, model) IS NULL;
    EXCEPTION WHEN invalid_parameter_value THEN RETURN true; END $$'

grid AT_GIS_GRID.gsb 4312 '+lon_0=13d20 +y_0=-5000000' 31255 33
grid at_bev_AT_GIS_GRID.tif 4312 '+lon_0=13d20 +y_0=-5000000' 31255 33
grid de_adv_BETA2007.tif 4314 '+lon_0=9 +x_0=3500000' 31467 32
grid de_lgvl_saarland_SeTa2016.tif 4314 '+lon_0=6 +x_0=2500000' 31466 32
load finland "$folder/fi_nls_ykj_etrs35fin.json"
agrees_with_cct finland 2393 3067 "+proj=tinshift +file=$folder/fi_nls_ykj_etrs35fin.json" \
    "$(places finland 4123 | sed 's/WHERE/WHERE ST_X(place) BETWEEN 19.5 AND 33 AND/')"
is 'finland was compared at' "$(wc -l <gk)" 1000

heights at_bev_GV_Hoehengrid_plus_Geoid_V2.tif -1
heights si_gurs_SLO-VRP2016-Koper.tif -1
heights si_gurs_SLO-VTP2024.tif 1
# The heights that cct gives in Vienna, here in Gauss-Krüger, and in Ljubljana.
is 'a GNSS height becomes one above sea level' "$(sql "
    SELECT round(ST_Z(gkutm_convert_height(gkutm_transform(ST_PointZ(16.37, 48.21, 220, 4258), 31256, 'at_epsg_1618'),
            'at_bev_GV_Hoehengrid_plus_Geoid_V2.tif', params => 'at_epsg_1618'))::numeric, 3),
        round(gkutm_convert_height(14.5, 46.05, 345, 4258, 'si_gurs_SLO-VRP2016-Koper.tif')::numeric, 3)")" '175.822|298.521'
