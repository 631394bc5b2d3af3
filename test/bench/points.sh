#!/usr/bin/env bash
# A list of a million points: read, and converted from file to file, against COPY of the same file.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"

# The server reads the files too.
directory=$SCRATCH/bench

# list ROWS: writes ROWS.csv, with seeded points in central Serbia.
list() {
    sql 'SELECT setseed(0.5)' -o /dev/null -c "COPY (
        SELECT 'P' || id AS name, (7430000 + 140000 * random())::numeric(10, 3) AS easting,
            (4790000 + 130000 * random())::numeric(10, 3) AS northing,
            (2000 * random())::numeric(7, 3) AS height
        FROM generate_series(1, $1) AS id) TO '$directory/$1.csv' (FORMAT csv, HEADER)"
}

# clock NAME COMMAND...: appends the command's milliseconds to the file NAME.
clock() {
    local start=${EPOCHREALTIME/[.,]/}
    "${@:2}" >/dev/null 2>&1 || true
    echo $(((${EPOCHREALTIME/[.,]/} - start) / 1000)) >>"$1"
}

# peak_mb STATEMENT: by how much the statement raises the peak memory of a new connection.
peak_mb() {
    local peak="SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')"
    sql "$peak" -c "SET work_mem = '4MB'" -c "$1" -c "$peak" |
        awk 'NR == 1 { before = $1 } END { printf "%.0f MB", ($1 - before) / 1024 }'
}

sql 'CREATE TABLE copied (name text, easting float8, northing float8, height float8)'
export PGOPTIONS='-c client_min_messages=warning'

heading Points File 'COPY' 'INSERT from gkutm_read_points' 'The same with from_srid' \
    'The same with gk_to_utm' 'Memory of the reading'
for rows in 250000 1000000; do
    list $rows
    file=$directory/$rows.csv
    points="gkutm_read_points(pg_read_binary_file('$file'))"
    race "TRUNCATE copied"$'\n'"COPY copied FROM '$file' (FORMAT csv, HEADER)" \
        "TRUNCATE copied"$'\n'"INSERT INTO copied SELECT name, easting, northing, height FROM $points" \
        "TRUNCATE copied"$'\n'"INSERT INTO copied SELECT name, easting, northing, height FROM ${points%)}, 6316)" \
        "TRUNCATE copied"$'\n'"INSERT INTO copied SELECT name, utm.easting, utm.northing, p.height \
            FROM $points AS p, gk_to_utm(easting, northing) AS utm"
    row $rows "$(($(wc -c <"$file") >> 20)) MB" "$(ms "${MS[0]}")" "$(ratio "${MS[1]}" "${MS[0]}")" \
        "$(ratio "${MS[2]}" "${MS[0]}")" "$(ratio "${MS[3]}" "${MS[0]}")" "$(peak_mb "SELECT count(*) FROM $points")"
done

heading Points "psql's \\copy" 'gkutm-convert, file to file'
for rows in 250000 1000000; do
    file=$directory/$rows.csv
    for ((round = 0; round < ROUNDS; round++)); do
        sql 'TRUNCATE copied'
        clock copy-$rows sql "\\copy copied FROM '$file' (FORMAT csv, HEADER)"
        clock convert-$rows gkutm-convert --to utm --output utm-$rows.csv "$file"
    done
    (($(wc -l <utm-$rows.csv) == rows + 1)) || die 'gkutm-convert lost points'
    copy=$(median <copy-$rows)
    row $rows "$(ms "$copy")" "$(ratio "$(median <convert-$rows)" "$copy")"
done

# Both are refused, whatever else the file holds.
{ cat "$file" && printf '%070000d\n' 0; } >"$directory/long.csv"
truncate -s 257M "$directory/large.csv"
heading 'Refused by gkutm_read_points' 'Against COPY of the million points'
for name in long large; do
    sql "CREATE TABLE $name (content bytea); ALTER TABLE $name ALTER content SET STORAGE external;
        INSERT INTO $name SELECT pg_read_binary_file('$directory/$name.csv')"
done
race "TRUNCATE copied"$'\n'"COPY copied FROM '$file' (FORMAT csv, HEADER)" \
    "DO 'BEGIN PERFORM gkutm_read_points(content) FROM "{long,large}"; RAISE ''not refused''; \
        EXCEPTION WHEN program_limit_exceeded THEN END'"
row 'a line that is too long, after the million points' "$(ratio "${MS[1]}" "${MS[0]}")"
row 'a file of 257 MiB' "$(ratio "${MS[2]}" "${MS[0]}")"
