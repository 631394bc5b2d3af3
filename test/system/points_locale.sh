#!/usr/bin/env bash
# gkutm-convert writes UTF-8 and the same messages, whatever the client's encoding and language.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
need_packages locales
gkutm_cluster locale

echo 'Čukarica;7454996.095;4961684.650' >list.txt
expected='Čukarica,454578.017,4960703.728,'

point() {
    gkutm-convert --quiet --to utm "$@" list.txt 2>&1 | tail -n 1
}

printf '%s\n' '[office]' client_encoding=WIN1250 >services
is 'client_encoding in a connection string' "$(point -d 'client_encoding=WIN1250')" "$expected"
is 'in a URI' "$(point -d 'postgresql:///postgres?client_encoding=LATIN2')" "$expected"
is 'in a service file' "$(PGSERVICEFILE=services PGSERVICE=office point)" "$expected"
is 'in the environment' "$(PGCLIENTENCODING=WIN1250 PGOPTIONS='-c client_encoding=WIN1250' point)" "$expected"

sql "SELECT gkutm_register('Čačak', 'rs_rgz_2017')" >/dev/null
is 'arguments are UTF-8 too' "$(point -d 'client_encoding=WIN1250' --params Čačak)" "$expected"

# An unknown set is found while the statement is parsed, so psql shows a piece of the statement.
mkdir locales
localedef -i de_DE -f UTF-8 locales/de_DE.UTF-8
in_german() {
    env LOCPATH="$SCRATCH/locales" LC_ALL=de_DE.UTF-8 LANGUAGE=de "$@" 2>&1 || true
}
if [[ $(in_german psql -Xc 'SELECT nothing') == *'ZEILE 1:'* ]]; then
    messages=$(in_german gkutm-convert --to utm --params nowhere list.txt)
    contains 'a German psql shows the error' "$messages" '"nowhere" does not exist'
    is 'and no piece of the statement' "$(grep -E 'ZEILE|\^|script' <<<"$messages")" ''
else
    echo '# skipped the German messages: this system was installed without translations'
fi
messages=$(gkutm-convert --to utm --params nowhere list.txt 2>&1 || true)
contains 'an English psql shows the error' "$messages" '"nowhere" does not exist'
is 'and no piece of the statement' "$(grep -E 'LINE|\^|script' <<<"$messages")" ''
