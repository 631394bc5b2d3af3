#!/usr/bin/env bash
# gkutm-convert --fit, against helmert_fit and against points that a known set has made.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster fit
cp "$ROOT/test/data/points/control.csv" .

fit() {
    gkutm-convert --quiet --fit "$@" 2>&1 || true
}

sql 'CREATE TABLE control (name text, y float8, x float8, e float8, n float8)' -c '\copy control FROM control.csv (FORMAT csv, HEADER)'
expected=$(sql 'SELECT helmert_fit(ST_Point(y, x, 6316), ST_Point(e, n, 32634)) FROM control')
report=$(fit control.csv --plot residuals.svg)
is "the set is helmert_fit's" "$(tail -n 1 <<<"$report")" "$expected"
is 'the point that was moved is the outlier' "$(grep ' outlier$' <<<"$report" | cut -d' ' -f1)" P12
is 'the manual shows this report' "$(sed '$d' <<<"$report" | grep -vxFf "$ROOT/docs/fit-from-the-shell.md")" ''
is 'and this picture' "$(cmp residuals.svg "$ROOT/docs/images/fit-from-the-shell.svg")" ''

is 'the systems may be in either order, and without a header' \
    "$(sql 'SELECT name, n, e, x, y FROM control' -F ';' | tr . , | fit | tail -n 1)" "$expected"

sql "SELECT name, y, x, 100 + 20 * ord, g.* FROM (SELECT *, row_number() OVER () AS ord FROM control) AS c,
    gk_to_wgs84(y, x, 100 + 20 * ord, 'rs_belgrade') AS g" -F , | sed '1i name,Y,X,H,longitude,latitude,h' >exact.csv
contains 'a set is stored under its name' "$(gkutm-convert --fit exact.csv --ellipsoidal --register city 2>&1)" 'stored the set as "city"'
at_most 'it gives the points of the set that made them, to metres' "$(sql "
    SELECT max(ST_Distance(gk_to_utm(p, 'city', 34), gk_to_utm(p, 'rs_belgrade', 34))) FROM control, ST_Point(y, x, 6316) AS p")" 0.001
is 'a name that is taken gets a plain message, and nothing is written' \
    "$(fit control.csv --register city -o report.txt --plot other.svg | head -n 1) $(find . -name report.txt -o -name other.svg)" \
    'ERROR:  parameter set "city" already exists '

sed 's/^P5,/"<script>\&""x",/' control.csv | fit --plot names.svg >/dev/null
is 'a name in the picture stays text' \
    "$(sql "SELECT xpath_exists('//*[local-name() = \"script\"]', doc), xpath_exists('//*[text() = ''<script>&\"x'']', doc)
        FROM xmlparse(DOCUMENT convert_from(decode('$(base64 <names.svg)', 'base64'), 'UTF8')) AS doc")" 'f|t'

contains 'a list in one system is refused' "$(cut -d, -f1-3 control.csv | fit)" 'list has only one pair of coordinates'
contains 'so is one with too few points' "$(head -n 2 control.csv | fit)" 'ERROR:  a fit needs at least three control points'
contains 'a line whose points are far apart is a bad line' "$(sed '3s/,4[0-9]/,41/' control.csv | fit)" 'ERROR:  line 3: '
contains 'the list is never overwritten' "$(fit control.csv --plot control.csv)" 'must be different files'
