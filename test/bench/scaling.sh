#!/usr/bin/env bash
# How time and memory grow with rows and vertices, and how soon a statement can be cancelled.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
# The long lines cross the border.
export PGOPTIONS='-c client_min_messages=error'

layer million 1000000 1
layer ten_million 10000000 1
sql "CREATE TABLE long (vertices integer, geom geometry);
    ALTER TABLE long ALTER geom SET STORAGE external;
    INSERT INTO long SELECT n, ST_Segmentize(line, ST_Length(line) / n)
    FROM unnest(ARRAY[100000, 1000000, 2000000, 10000000, 20000000]) AS n,
        ST_MakeLine(ST_PointZ(7400000, 5080000, 9000, 6316), ST_PointZ(7630000, 4720000, 9000, 6316)) AS line" -c CHECKPOINT

# tenfold LABEL SOURCE SMALL LARGE: each of the last two takes the place of the @.
tenfold() {
    race "SELECT count("{'gk_to_utm(geom)','ST_SetSRID(geom, 32634)'}") FROM "{"${2/@/$3}","${2/@/$4}"}
    row "$1" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[1]}" "${MS[0]}")" "$(ratio "${MS[3]}" "${MS[2]}")"
}
heading Size Time 'At ten times the size' Ratio 'Ratio of the floor'
tenfold '1 million rows' @ million ten_million
for vertices in 100000 1000000 2000000; do
    tenfold "A line of $vertices vertices" 'long WHERE vertices = @' $vertices ${vertices}0
done

# The backend's own memory while the last row is converted, without the shared buffers.
memory_kb() {
    sql "SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')
        FROM (SELECT id, gk_to_utm(geom) FROM $1 OFFSET 0) AS converted
        WHERE id = $2 AND gk_to_utm IS NOT NULL"
}
small=$(memory_kb million 1000000) large=$(memory_kb ten_million 10000000)
heading Memory '1 million' '10 million' Ratio
row 'At the last row' "$small kB" "$large kB" "$(ratio "$large" "$small")"

# At 9 000 m every vertex takes the exact chain, so the statement would run for seconds.
slow='SELECT count(gk_to_utm(geom, ellipsoidal_z => true)) FROM long WHERE vertices = 10000000'
last_time() {
    printf '%s\n' '\timing on' "$@" | LC_ALL=C psql -Xq 2>/dev/null | awk '/^Time:/ { last = $2 } END { print last }'
}
heading '10 million vertices' 'To the end' 'With statement_timeout = 1s'
row 'On the exact chain' "$(ms "$(last_time "$slow;")")" "$(ms "$(last_time "SET statement_timeout = '1s';" "$slow;")")"
