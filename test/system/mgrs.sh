#!/usr/bin/env bash
# Military grid references against GeographicLib's GeoConvert, both ways.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster mgrs

# A quarter of the longitudes are on a meridian of the zones, and a quarter a centimetre off it;
# likewise the latitudes and the bands. Every fifth point is about Norway and Svalbard.
sql >/dev/null <<'SQL'
SELECT setseed(0.2017);
CREATE FUNCTION near_edge(value float8, step float8) RETURNS numeric RETURN round(
    CASE floor(random() * 4)
        WHEN 0 THEN step * round(value / step)
        WHEN 1 THEN step * round(value / step) + sign(random() - 0.5) * 1e-7
        ELSE value END::numeric, 9);
CREATE TABLE points AS
    SELECT id, i % 6 AS digits,
        least(greatest(near_edge(CASE WHEN north THEN 48 * random() - 3 ELSE 360 * random() - 180 END,
            CASE WHEN north THEN 3 ELSE 6 END), -180), 180) AS lon,
        least(greatest(near_edge(CASE WHEN north THEN 54 + 31 * random() ELSE 165 * random() - 80 END,
            8), -80), 83.9999999) AS lat
    FROM generate_series(1, 10000) AS id, LATERAL (SELECT id % 5 = 0, id / 5) AS kind (north, i);
CREATE VIEW geometries AS SELECT *, ST_SetSRID(ST_MakePoint(lon, lat), 4326) AS geom FROM points;
SQL

# same DESCRIPTION FILE FILE LINES
same() {
    is "$1" "$(wc -l <"$2") lines$(diff "$2" "$3" | head -n 6)" "$4 lines"
}

is 'the points reach every zone and band' "$(sql "
    SELECT count(DISTINCT left(r, 2)), count(DISTINCT substr(r, 3, 1))
    FROM geometries, gkutm_mgrs(geom) AS r")" '60|20'

sql 'SELECT lat, lon FROM points ORDER BY id' -F ' ' | GeoConvert -m -p 0 >theirs
sql 'SELECT gkutm_mgrs(geom) FROM geometries ORDER BY id' >ours
same 'references to the metre agree with GeoConvert' ours theirs 10000

for digits in 0 1 2 3 4 5; do
    sql "SELECT lat, lon FROM points WHERE digits = $digits ORDER BY id" -F ' ' |
        GeoConvert -m -p $((digits - 5))
done >references
sql 'SELECT gkutm_mgrs(geom, digits) FROM geometries ORDER BY digits, id' >ours
same 'so do shorter ones' ours references 10000

# The zone and the centre of each square, as GeoConvert -u prints them, or ERROR.
sql <<'SQL'
CREATE TABLE given (id serial, reference text);
CREATE FUNCTION centre(reference text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN format('%s%s %s %s', right(ST_SRID(p)::text, 2), CASE WHEN ST_SRID(p) < 32700 THEN 'n' ELSE 's' END,
        ST_X(p)::numeric(9, 1), ST_Y(p)::numeric(9, 1)) FROM gkutm_from_mgrs(reference) AS p;
EXCEPTION WHEN invalid_text_representation THEN
    RETURN 'ERROR';
END $$;
SQL
read_back() {
    sql 'TRUNCATE given' -c 'COPY given (reference) FROM STDIN' \
        -c 'SELECT centre(reference) FROM given ORDER BY id' <"$1" >ours
    { GeoConvert -u -p 1 <"$1" || true; } | sed 's/^ERROR.*/ERROR/' >theirs
}

read_back references
same 'the centres of the squares agree' ours theirs 10000

printf '%s\n' {33{C..X}{S..Z},38{C..X}{J..R}}{A..V} >squares
read_back squares
same 'in an odd and an even zone, the same squares exist in each band' ours theirs 8228
