#!/usr/bin/env bash
# The declared COST of each function for rows, against its time. The planner rates a scanned row at
# four operators and count() at one, so the unit is a fifth of the time per row of a bare count.
ROUNDS=${ROUNDS:-5}
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

layer polygons 100000 13
sql "CREATE TABLE t AS SELECT geom AS parcel, point, gk_to_utm(geom) AS utm_parcel, gk_to_utm(point) AS utm_point,
        ST_X(point) AS e, ST_Y(point) AS n, longitude AS lon, latitude AS lat, xyz.*,
        gkutm_dms(latitude) AS dms, gkutm_mgrs(point) AS mgrs, text 'rs_rgz_2017' AS name
    FROM polygons, ST_Centroid(geom) AS point, gk_to_wgs84(ST_X(point), ST_Y(point)),
        gkutm_to_geocentric(longitude, latitude, 0, 'bessel') AS xyz"
sql 'VACUUM (FREEZE, ANALYZE) t'

# cost CALL ARGUMENT_TYPES: the time of reading the arguments is taken off.
cost() {
    local arguments=${1#*(}
    race "SELECT count($1) FROM t" "SELECT count(${arguments%%[,)]*}) FROM t" 'SELECT count(*) FROM t'
    row "$1" "$(sql "SELECT procost FROM pg_proc WHERE proname = '${1%%(*}' AND oidvectortypes(proargtypes) LIKE '$2%'")" \
        "$(awk "BEGIN { printf \"%.0f\", (${MS[0]} - ${MS[1]}) / (${MS[2]} / 5) }")"
}

heading Call Declared Measured
cost 'gk_to_utm(parcel)' geometry
cost 'utm_to_gk(utm_parcel)' geometry
cost 'gkutm_transform(parcel, 32634)' geometry
cost 'gkutm_check(parcel)' geometry
cost 'gk_to_utm(e, n)' double
cost 'wgs84_to_gk(lon, lat)' double
cost 'gk_to_wgs84(e, n)' double
cost 'gkutm_lookup(name)' text
cost 'gkutm_project(lon, lat, 6316)' double
cost 'gkutm_unproject(e, n, 6316)' double
cost "gkutm_to_geocentric(lon, lat, 0, 'bessel')" double
cost "gkutm_to_geodetic(x, y, z, 'bessel')" double
cost 'helmert_apply(x, y, z)' double
cost 'helmert_jacobian(x, y, z)' double
cost 'helmert_sigma(x, y, z)' double
cost 'helmert_sigma(point)' geometry
cost 'helmert_ellipse(point)' geometry
cost 'helmert_residual(point, utm_point)' geometry
cost 'gkutm_degrees(dms)' text
cost 'gkutm_dms(lat)' double
cost 'gkutm_mgrs(point)' geometry
cost 'gkutm_from_mgrs(mgrs)' text
