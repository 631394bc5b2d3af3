#!/usr/bin/env bash
# The official models as they are distributed, against PROJ's cct. They are not part of gkutm.
#
#   test/release/official_models.sh FOLDER
#
# The folder has AT_GIS_GRID.gsb from Austria's BEV, and these files of PROJ's grid collection:
# at_bev_AT_GIS_GRID.tif, de_adv_BETA2007.tif, de_lgvl_saarland_SeTa2016.tif, fi_nls_ykj_etrs35fin.json.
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

{
    grid AT_GIS_GRID.gsb 4312 '+lon_0=13d20 +y_0=-5000000' 31255 33
    grid at_bev_AT_GIS_GRID.tif 4312 '+lon_0=13d20 +y_0=-5000000' 31255 33
    grid de_adv_BETA2007.tif 4314 '+lon_0=9 +x_0=3500000' 31467 32
    grid de_lgvl_saarland_SeTa2016.tif 4314 '+lon_0=6 +x_0=2500000' 31466 32
    load finland "$folder/fi_nls_ykj_etrs35fin.json"
    agrees_with_cct finland 2393 3067 "+proj=tinshift +file=$folder/fi_nls_ykj_etrs35fin.json" \
        "$(places finland 4123 | sed 's/WHERE/WHERE ST_X(place) BETWEEN 19.5 AND 33 AND/')"
    is 'finland was compared at' "$(wc -l <gk)" 1000
} | tee results
[[ $(grep -c '^ok' results) == 20 ]]
