#!/usr/bin/env bash
# The report in a real browser: names stay text, and the printed pages have all of it.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/../system/migration.bash"
# shellcheck source=scripts/lib/browser.sh
. "$ROOT/scripts/lib/browser.sh"
gkutm_cluster report

sql -f "$ROOT/test/data/examples/verification.sql" -o /dev/null
sql 'ALTER TABLE land.buildings RENAME TO "<img src=x onerror=alert(1)>kuće"' -c 'DELETE FROM water.hydrants WHERE id = 1'
PGCLIENTENCODING=LATIN2 sql 'SELECT gkutm_report()' >report.html

page=$(browser --dump-dom "file://$PWD/report.html")
is "a table's name makes no element" "$(grep -c '<img' <<<"$page")" 0
is 'the browser finds the map, with an arrow at all but its middle' "$(grep -o 'class="arrow"' <<<"$page" | wc -l)" 34
print_page "$PWD/report.html" report.pdf
printed=$(pdftotext -layout report.pdf -)
contains 'the name is printed as it is, in whatever encoding the client wrote the file' "$printed" '<img src=x onerror=alert(1)>kuće'
contains 'a failed test is announced at the top' "$(head -n 6 <<<"$printed")" ' failed, 0 could not be made'
contains 'and is printed' "$printed" 'FAILED'
is 'the last column of the figures fits the page' "$(grep -cE '^ *before .* 72000.00$' <<<"$printed")" 1
at_most 'pages' "$(pdfinfo report.pdf | awk '/^Pages/ { print $2 }')" 4
