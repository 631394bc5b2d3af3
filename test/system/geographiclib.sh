#!/usr/bin/env bash
# The projection against GeographicLib's exact method, out to 10 degrees from the meridian.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster geographiclib

# check SRID MERIDIAN SCALE FALSE_EASTING A FLATTENING
check() {
    local errors
    sql -F' ' -c "SELECT setseed(0.8)" -c "SELECT (168 * random() - 84)::numeric(12, 9), ($2 + 20 * random() - 10)::numeric(12, 9)
        FROM generate_series(1, 10000)" | grep . >places
    TransverseMercatorProj -l "$2" -k "$3" -e "$5" "$6" -p 10 <places >projected
    paste -d' ' places projected >exact
    read -ra errors < <(sql -F' ' -c "CREATE TEMP TABLE exact (lat float8, lon float8, x float8, y float8, gamma float8, k float8)" \
        -c "\\copy exact FROM exact (DELIMITER ' ')" -c "
        SELECT max(sqrt((p.easting - $4 - x) ^ 2 + (p.northing - y) ^ 2)),
            max(111195 * sqrt((u.latitude - lat) ^ 2 + ((u.longitude - lon) * cosd(lat)) ^ 2)),
            max(greatest(abs(p.scale - k), abs(u.scale - k))),
            max(greatest(abs(p.convergence - gamma), abs(u.convergence - gamma))), count(*)
        FROM exact, gkutm_project(lon, lat, $1) AS p, gkutm_unproject(x + $4, y, $1) AS u")
    is "$1: points" "${errors[4]}" 10000
    at_most "$1: projection, m" "${errors[0]}" 2e-8
    at_most "$1: inverse, m" "${errors[1]}" 2e-8
    at_most "$1: scale" "${errors[2]}" 1e-13
    at_most "$1: convergence, degrees" "${errors[3]}" 1e-11
}

check 6316 21 0.9999 7500000 6377397.155 1/299.1528128
check 32634 21 0.9996 500000 6378137 1/298.257223563
check 25832 9 0.9996 500000 6378137 1/298.257222101
