#!/usr/bin/env bash
# gkutm-convert as a program: what it needs, its memory, its progress, signals, and passwords.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
need_packages time groff-base bsdutils
gkutm_cluster client

client=$(command -v gkutm-convert)
point=(--to utm --point 7454996.095 4961684.650)
result=454578.017,4960703.728
contains 'it needs no other program' "$(PATH=/nowhere "$client" -q "${point[@]}")" $result

page=$STAGE$("$PG_CONFIG" --mandir)/man1/gkutm-convert.1
options() { grep -oE -- '--[a-z][a-z-]+' | sort -u; }
is 'the manual page has no fault' "$(groff -man -ww -z "$page" 2>&1)" ''
is 'and the options of --help' "$(sed 's/\\-/-/g' "$page" | options | grep -vx -- --help)" "$(gkutm-convert --help | options)"

# 40 MB in few lines, which convert quickly.
sql "SELECT 'P' || i, 7400000.5 + i, 4900000.25 + i, 100.5, repeat('remark ', 280) || i FROM generate_series(1, 20000) AS i" -F , >large.csv
/usr/bin/time -f %M -o peak gkutm-convert -q --to utm -o large.out large.csv
is 'a list in many pieces arrives whole' "$(tail -n +2 large.out | cut -d, -f1,5 | md5sum)" "$(cut -d, -f1,5 large.csv | md5sum)"
at_most 'and the client never holds it, in kB' "$(<peak)" 25000
contains 'a pipe past the limit' "$(gkutm-convert --to utm < <(head -c 257M /dev/zero || true) 2>&1 || true)" 'point file is too large'
is 'the pieces of a failed transaction are forgotten' \
    "$(sql -c BEGIN -c "SELECT _gkutm_add_to_list('a')" -c ROLLBACK -c "SELECT _gkutm_take_list('b')" | tail -n 1)" '\x62'
is 'the server tells how far it is' "$(sql "SELECT count(*) > 0 FROM _gkutm_convert_list(convert_to(repeat(
    E'A,7454996.095,4961684.650\n', 65535), 'UTF8'), target => 'utm', progress => true)" 2>&1 | grep INFO | xargs)" 'INFO: 49 INFO: 100'

# A lock on the table of sets keeps the client waiting.
hold_sets() {
    PGAPPNAME=holder sql 'BEGIN; LOCK gkutm_parameter_sets; SELECT pg_sleep(60)' >/dev/null 2>&1 || true
}
release_sets() {
    sql "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'holder'" >/dev/null
}
waiting="SELECT count(*) > 0 FROM pg_stat_activity WHERE application_name = 'gkutm-convert' AND wait_event_type = 'Lock'"
hold_sets &
eventually "SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"

mkdir out
gkutm-convert "${point[@]}" --params rs_belgrade -o out/result.csv &
stopped=$!
eventually "$waiting"
kill -TERM $stopped
status=0
wait $stopped || status=$?
is 'a signal ends it, and leaves no file' "$status $(ls -A out)" '1 '
eventually "SELECT NOT ($waiting)"

script -qfec "gkutm-convert ${point[*]} --params rs_belgrade" terminal >/dev/null </dev/null &
on_terminal=$!
gkutm-convert "${point[@]}" --params rs_belgrade >/dev/null 2>piped &
in_pipe=$!
for _ in {1..600}; do
    if grep -qs 'converting: 2 s' terminal; then break; fi
    sleep 0.1
done
release_sets
wait $on_terminal $in_pipe
contains 'a terminal shows the progress' "$(<terminal)" 'converting: 2 s'
contains 'which is wiped before the next line' "$(<terminal)" $' \rNOTICE:  read 1 point'
is 'a file does not' "$(grep -c converting piped)" 0

ln -s real.csv out/link.csv
gkutm-convert -q "${point[@]}" -o out/link.csv
is 'a link stays a link' "$(readlink out/link.csv) $(wc -l <out/real.csv)" 'real.csv 2'

sql "CREATE ROLE guarded LOGIN PASSWORD 'secret'"
sed -i '1i local all guarded scram-sha-256' "$SCRATCH/client/data/pg_hba.conf"
cluster_ctl client restart
contains 'it asks for a password' "$(setsid -w gkutm-convert -q -U guarded "${point[@]}" <<<secret 2>&1)" $result
contains 'but not with -w' "$(gkutm-convert -w -U guarded "${point[@]}" 2>&1 || true)" 'no password supplied'

# As in a database that has not been updated yet.
sql 'ALTER FUNCTION _gkutm_convert_list RENAME TO absent; ALTER FUNCTION _gkutm_add_to_list RENAME TO absent_too'
is 'the functions of the earlier client serve too' "$(gkutm-convert -q --to utm --skip-bad large.csv | md5sum)" "$(md5sum <large.out)"
