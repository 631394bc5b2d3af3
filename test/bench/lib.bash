# shellcheck shell=bash
# What every benchmark begins with: a cluster with the extension, and timing. A benchmark prints
# Markdown tables, and compares only times that it took in the same run.

# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/../system/lib.bash"
BENCH_SETTINGS=('shared_buffers = 2GB' 'max_wal_size = 16GB' 'work_mem = 64MB' 'jit = off'
    'autovacuum = off' 'max_parallel_workers_per_gather = 0')
gkutm_cluster bench "${BENCH_SETTINGS[@]}"

ROUNDS=${ROUNDS:-9}

# The median of the numbers on standard input.
median() {
    sort -g | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}

# race SCRIPT...: runs the scripts in turn in one connection, once to warm up and then $ROUNDS
# times, and sets MS to their median milliseconds. Of a script of several lines only the last,
# one statement, is timed. Scripts end without a semicolon.
race() {
    local round script i
    for ((round = 0; round <= ROUNDS; round++)); do
        for script; do
            if [[ $script == *$'\n'* ]]; then printf '%s;\n' "${script%$'\n'*}"; fi
            printf '\\timing on\n%s;\n\\timing off\n' "${script##*$'\n'}"
        done
    done | LC_ALL=C sql -o /dev/null | awk '/^Time:/ { print $2 }' >"$SCRATCH/times"
    MS=()
    for ((i = 0; i < $#; i++)); do
        MS+=("$(awk -v i=$i -v n=$# 'NR > n && (NR - 1) % n == i' "$SCRATCH/times" | median)")
    done
}

# ms NUMBER, and ratio NUMBER NUMBER: as they are printed.
ms() {
    awk -v a="$1" 'BEGIN { printf a < 100 ? "%.1f ms" : "%.0f ms", a }'
}

ratio() {
    awk -v a="$1" -v b="$2" 'BEGIN { printf a / b < 5 ? "%.2f ×" : "%.1f ×", a / b }'
}

# row CELL..., and heading CELL..., which begins a table.
row() {
    printf '| %s ' "$@"
    echo '|'
}

heading() {
    echo
    row "$@"
    row "${@/*/---}"
}

# layer TABLE ROWS VERTICES: (id, geom) at seeded places all over Serbia, in GK zone 7. One vertex
# makes points, up to 100 make polygons, more make lines. They are stored uncompressed. Places
# abroad are left out: after its warning, a statement would skip the check against the border.
layer() {
    sql -v table="$1" -v rows="$2" -v n="$3" -o /dev/null <<'SQL'
SELECT setseed(0.5), CASE WHEN :n = 1 THEN 'Point' WHEN :n <= 100 THEN 'Polygon' ELSE 'LineString' END AS type
\gset
CREATE TABLE :"table" (id integer, geom geometry(:type, 6316));
ALTER TABLE :"table" ALTER geom SET STORAGE external;
WITH line AS (
    SELECT ST_MakeLine(CASE :'type'
        WHEN 'Polygon' THEN ST_Point(20 * cosd(360.0 * i / (:n - 1)), 20 * sind(360.0 * i / (:n - 1)))
        ELSE ST_Point(5 * i, 30 * sin(i / 9.0)) END ORDER BY i) AS line
    FROM generate_series(0, :n - 1) AS i
), shape AS MATERIALIZED (
    SELECT ST_SetSRID(CASE :'type' WHEN 'Point' THEN ST_Point(0, 0)
        WHEN 'Polygon' THEN ST_MakePolygon(line) ELSE line END, 6316) AS shape FROM line
)
INSERT INTO :"table"
    SELECT row_number() OVER (), geom
    FROM (SELECT ST_Translate(shape, 7370000 + 260000 * random(), 4700000 + 380000 * random()) AS geom
        FROM shape, (SELECT generate_series(1, 3 * :rows + 20)) AS tries OFFSET 0) AS anywhere
    WHERE coalesce(gkutm_check(geom, strict => true), gkutm_check(ST_Expand(geom, 4000), strict => true)) IS NULL LIMIT :rows;
VACUUM (FREEZE, ANALYZE) :"table";
SQL
}
