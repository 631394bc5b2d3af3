#!/usr/bin/env bash
# How time and memory grow with the rows, in a migration with contacts and in gkutm_verify.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=error -c work_mem=1MB'

# network MAINS: a new database with that many mains, and a house connection that ends on each.
network() {
    createdb --maintenance-db=template1 -T postgres "network_$1"
    sql -d "network_$1" -v mains="$1" -o /dev/null <<'SQL'
CREATE TABLE mains AS
    SELECT id, ST_MakeLine(ST_Point(x, y, 6316), ST_Point(x + 40, y + 10, 6316))::geometry(LineString, 6316) AS geom
    FROM generate_series(1, :mains) AS id, LATERAL (SELECT 7440000 + 50 * (id % 500), 4940000 + 50 * (id / 500)) AS p (x, y);
CREATE TABLE connections AS
    SELECT id, ST_MakeLine(tee, ST_Translate(tee, 0, 15))::geometry(LineString, 6316) AS geom
    FROM mains, ST_LineInterpolatePoint(geom, 0.25) AS tee;
ALTER TABLE mains ADD PRIMARY KEY (id);
ALTER TABLE connections ADD PRIMARY KEY (id);
SELECT gkutm_declare_contacts('{mains, connections}');
VACUUM (FREEZE, ANALYZE);
SQL
}

# measured STATEMENT: its milliseconds, and the most megabytes of its own that the backend held. The
# kernel's own peak would count the shared buffers too, so this looks twenty times a second.
measured() {
    local client pid name value peak=0
    rm -f backend
    LC_ALL=C sql -d copy -o /dev/null -c '\copy (SELECT pg_backend_pid()) TO backend' -c '\timing on' -c "$1" >timing &
    client=$!
    while sleep 0.05 && kill -0 $client 2>/dev/null; do
        read -r pid 2>/dev/null <backend || continue
        while read -r name value _; do
            if [[ $name == RssAnon: ]] && ((value > peak)); then peak=$value; fi
        done 2>/dev/null <"/proc/$pid/status" || true
    done
    wait $client
    printf '%s %s ' "$(awk '/^Time:/ { print $2 }' timing)" $((peak / 1024))
}

sizes=($((${ROWS:-400000} / 10)) "${ROWS:-400000}")
for rows in "${sizes[@]}"; do
    network $((rows / 2))
    for ((round = 0; round < ROUNDS; round += 3)); do
        createdb -T "network_$((rows / 2))" copy
        measured "CALL gkutm_migrate_database('rs_rgz_2017')"
        measured "DO \$\$ BEGIN ASSERT (SELECT bool_and(passed) FROM gkutm_verify()); END \$\$"
        echo
        dropdb copy
    done >"results_$rows"
done

# of ROWS COLUMN
of() {
    cut -d' ' -f"$2" "results_$1" | median
}

heading 'Lines, half of which end on another' "${sizes[@]}" Ratio "Memory at ${sizes[0]}" "At ${sizes[1]}"
column=1
for title in 'gkutm_migrate_database with contacts' gkutm_verify; do
    small=$(of "${sizes[0]}" $column) large=$(of "${sizes[1]}" $column)
    row "$title" "$(ms "$small")" "$(ms "$large")" "$(ratio "$large" "$small")" \
        "$(of "${sizes[0]}" $((column + 1))) MB" "$(of "${sizes[1]}" $((column + 1))) MB"
    column=$((column + 2))
done
