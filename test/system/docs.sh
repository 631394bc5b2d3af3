#!/usr/bin/env bash
# Runs the SQL examples of the README and the manual, or of the pages in $PAGES.
#
# Each page gets a fresh database with the wells and test/data/examples/PAGE.sql. A text block that
# follows an SQL block is its expected output; an SQL block without one must succeed.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster docs
sql -f "$ROOT/test/data/wells.sql"

# Writes the page's blocks to LINE.sql and LINE.text, and a script that runs them into LINE.out.
cut_up() {
    awk '
        block && /^```$/ { close(block); block = ""; next }
        block            { print > block; next }
        /^```sql$/       { example = sprintf("%04d", NR); block = example ".sql"
                           print "\\echo :::" example "\n\\i " block; next }
        /^```text$/ && example { block = example ".text"; example = ""; next }
        /./              { example = "" }' "$1"
}

# Without psql's prefix to messages, trailing spaces and empty lines.
tidy() {
    sed -E 's/^psql:[^ ]* //; s/ +$//; /^$/d' "$1"
}

check_page() {
    local page=$1 name example
    name=$(sed -E 's,^docs/,,; s,[.]md$,,; s,/,-,g' <<<"$page")
    mkdir "$SCRATCH/page-$name"
    cd "$SCRATCH/page-$name"
    cut_up "$ROOT/$page" >script
    [[ -s script ]] || return 0
    createdb -T postgres --maintenance-db=template1 "$name"
    if [[ -e $ROOT/test/data/examples/$name.sql ]]; then
        sql -d "$name" -f "$ROOT/test/data/examples/$name.sql" >/dev/null
    fi
    psql -Xq -d "$name" -f script 2>&1 |
        awk '/^:::/ { out = substr($0, 4) ".out"; printf "" > out; next } { print > out }'
    for example in *.sql; do
        example=${example%.sql}
        if [[ -e $example.text ]]; then
            is "$page:$((10#$example))" "$(diff <(tidy "$example.text") <(tidy "$example.out"))" ''
        else
            is "$page:$((10#$example))" "$(grep -iE '^psql:[^ ]* (error|fatal)' "$example.out")" ''
        fi
    done
}

is 'docs/reference.md is what scripts/reference prints' \
    "$(sql -d postgres -f "$ROOT/scripts/lib/reference.sql" | diff "$ROOT/docs/reference.md" -)" ''

for page in ${PAGES:-$(cd "$ROOT" && echo README.md docs/*.md docs/*/*.md)}; do
    check_page "$page"
done
