#!/usr/bin/env bash
# gkutm-convert, as it is installed.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster convert
sql -f "$ROOT/test/data/wells.sql"

convert() {
    gkutm-convert --quiet "$@"
}

# The result without its header.
points() {
    convert "$@" | tail -n +2
}

# The exit status, the size of the output, and the messages.
outcome() {
    local status=0
    gkutm-convert "$@" >stdout 2>stderr || status=$?
    echo "$status $(wc -c <stdout) $(<stderr)"
}

# off_mm FILE: the largest difference from the paper's wells, if all seven are there.
off_mm() {
    sql 'CREATE TEMP TABLE result (name text, e numeric, n numeric, z numeric)' \
        -c 'COPY result FROM STDIN (FORMAT csv, HEADER)' -c "
        SELECT 1000 * max(greatest(abs(e - y::numeric), abs(n - x::numeric), abs(z - h::numeric)))
        FROM result JOIN wells USING (name) HAVING count(z) = 7" <"$1"
}

# The paper's wells
sql 'SELECT name, latitude, longitude, gps_h FROM wells' -F ';' >gps.txt
convert --to gk --params rs_belgrade --ellipsoidal gps.txt >gk.csv
is 'the header' "$(head -n 1 gk.csv)" name,easting,northing,height
at_most 'the wells from DMS to Gauss-Krueger, off the paper by mm' "$(off_mm gk.csv)" 1
for system in utm wgs84 3765; do
    convert --to $system --params rs_belgrade --ellipsoidal gk.csv |
        convert --from $system --to gk --params rs_belgrade --ellipsoidal >back.csv
    at_most "and back from $system" "$(off_mm back.csv)" 2
done

# PROJ's values
well=(7454996.095 4961684.650)
utm=454578.017,4960703.728
is 'one point' "$(points --to utm --point "${well[@]}")" ",$utm,"
is 'a height passes through' "$(points --to utm --point "${well[@]}" -75.554)" ",$utm,-75.554"
is 'or is converted' "$(points --point "${well[@]}" 75.554 --to=utm --ellipsoidal)" \
    ,454578.018,4960703.729,119.578
is 'decimal commas' "$(points --to utm --point '7 454 996,095' 4961684,65)" ",$utm,"
is 'no prefix' "$(points --to utm --gk-zone 7 --point 454996.095 4961684.650)" ",$utm,"
is 'back' "$(points --to gk --point 454578.0171 4960703.7278)" ,7454996.095,4961684.650,
is 'degrees to UTM' "$(points --to utm --point 20.425 44.798 | tr , ' ' | xargs)" \
    "$(GeoConvert -u -p 3 <<<'44.798 20.425' | cut -d ' ' -f 2-)"
is 'UTM to degrees' "$(points --to wgs84 --utm-zone 34 --point 454578 4960703 | tr , ' ' | xargs)" \
    "$(GeoConvert -w -p 4 <<<'34n 454578 4960703')"
is 'zone to zone' "$(points --from gk --to 8678 --point "${well[@]}" | tr , ' ' | xargs)" \
    "$(cs2cs -f %.3f EPSG:6316 EPSG:8678 <<<"${well[*]}" | awk '{ print $1, $2 }')"
is 'standard deviations, as in the paper of Ganic' \
    "$(convert --to utm --sigma --point "${well[@]}" | cut -d , -f 5- | xargs)" \
    'sigma_east,sigma_north,sigma_up 1.223,1.459,0.675'

# Osijek alone would go to zone 34.
printf '%s\n' Osijek,6554000,5046000 Zagreb,5576000,5075000 Split,6400000,4820000 >croatia.csv
is 'a file has the zone of most points' \
    "$(points --to utm --params hr_epsg_3964 croatia.csv | cut -c 1-9 | xargs)" 'Osijek,78 Zagreb,57 Split,642'
contains 'and says so' "$(outcome --to utm --params hr_epsg_3964 croatia.csv)" \
    'zone 5 and MGI 1901 / Balkans zone 6 to WGS 84 / UTM north, zone 33, with parameter set "hr_epsg_3964"'
contains 'unless one is given' "$(points --to utm --params hr_epsg_3964 --utm-zone 34 croatia.csv)" Osijek,319436.08

# Text stays text
list() {
    echo 'Naziv;Y;X;Opis;=Code'
    printf "%s;${well[0]};${well[1]};%s\n" 007 '1.5;-2' 12/3a '"a;b";-2,5' 101 '=1+1;' \
        '=cmd|x' '"say ""hi""";@x' -5 "Čukarica;\$(id)" '"#9"' 'MAR-1;'
}
list >names.txt
is 'names and further columns' "$(convert --to utm - <names.txt)" "name,easting,northing,height,Opis,'=Code
007,$utm,,1.5,-2
12/3a,$utm,,\"a;b\",\"-2,5\"
101,$utm,,'=1+1,
'=cmd|x,$utm,,\"say \"\"hi\"\"\",'@x
'-5,$utm,,Čukarica,\$(id)
\"#9\",$utm,,MAR-1,"
convert --to utm --excel --output excel.csv names.txt
xy='454578,017;4960703,728'
is 'for Excel' "$(<excel.csv)" "$(printf '%s\r\n' $'\xEF\xBB\xBF'"name;easting;northing;height;Opis;'=Code" \
    "=\"007\";$xy;;=\"1.5\";-2" "=\"12/3a\";$xy;;\"a;b\";-2,5" "101;$xy;;'=1+1;" \
    "'=cmd|x;$xy;;\"say \"\"hi\"\"\";'@x" "'-5;$xy;;Čukarica;\$(id)" "\"#9\";$xy;;=\"MAR-1\";")"
is 'which reads back' "$(convert --to gk excel.csv | convert --to utm)" "$(convert --to utm names.txt)"
contains 'so does the value of an option' "$(outcome --to utm --params "x'); SELECT (:'a" names.txt)" \
    "\"x'); SELECT (:'a\""
cp names.txt "./-it's \$(a) \`b\`.txt"
is 'and the name of a file' "$(convert --to utm -- -it*)" "$(convert --to utm names.txt)"

# Errors
{ cat gk.csv && echo 'far,7454996.095,4061684.650,0'; } >far.csv
contains 'a point that cannot be converted' "$(outcome --to utm far.csv)" \
    '1 0 ERROR:  line 9: point is far outside the area'
contains 'a point near the area' "$(outcome --to utm --params rs_belgrade --point 7500000 4800000)" \
    'WARNING:  line 1: point is outside the area'
contains 'hints name the options' "$(outcome --to gk <<<'A,5383000,5400000' --params de_epsg_1776)" '--axis-order en'
contains 'swapped' "$(outcome --to utm --point "${well[1]}" "${well[0]}")" 'The axes look swapped'
contains 'converted already' "$(outcome --to utm excel.csv)" '1 0 ERROR:  line 2: easting has no zone prefix'
contains 'nothing to do' "$(outcome --to gk gk.csv)" '1 0 ERROR:  points are in Gauss-Krueger already'
contains 'UTM or no prefix' "$(outcome --to wgs84 excel.csv)" '1 0 ERROR:  system of the points is ambiguous'
contains 'no sigma' "$(outcome --to utm --sigma --params rs_belgrade gk.csv)" '1 0 ERROR:  parameter set "rs_belgrade" has no'
contains 'an unknown system' "$(outcome --to mars gk.csv)" '1 0 ERROR:  unknown system "mars"'
contains 'an unknown zone' "$(outcome --to utm --utm-zone 61 gk.csv)" '1 0 ERROR:  zone 61 does not exist'
contains 'no file' "$(outcome --to utm nowhere.csv)" '1 0 gkutm-convert: cannot read nowhere.csv'
contains 'no extension' "$(outcome --to utm -d template1 gk.csv)" '1 0 ERROR:  database "template1" does not have'
for wrong in '' '--to' '--to utm --what' '--to utm a b' '--to utm --point 1 b' '--to utm --gk-zone x'; do
    # shellcheck disable=SC2086
    contains "the command line \"$wrong\"" "$(outcome $wrong)" '2 0 gkutm-convert: '
done
contains 'help' "$(gkutm-convert --help)" '--point EASTING NORTHING [HEIGHT]'
truncate -s 257M huge.csv
contains 'a file past the limit' "$(outcome --to utm huge.csv)" '1 0 gkutm-convert: point file is too large'
contains 'in SQL too' "$(sql "SELECT gkutm_read_points(pg_read_binary_file('$SCRATCH/huge.csv'))" 2>&1)" \
    'point file is too large'

mkdir out
echo before >out/old.csv
chmod 640 out/old.csv
convert --to utm -o out/old.csv far.csv 2>/dev/null || convert --to utm -o out/new.csv far.csv 2>/dev/null || true
is 'an error leaves the output as it was' "$(ls -A out) $(<out/old.csv)" 'old.csv before'
convert --to utm -o out/old.csv gk.csv
is 'success replaces it' "$(ls -A out) $(stat -c %a out/old.csv) $(wc -l <out/old.csv)" 'old.csv 640 8'
contains 'a full disk is an error' "$(outcome --to utm -o /dev/full gk.csv)" '1 0 '

# A large list travels another way, where the role may.
sql "SELECT 'P' || i, 7400000.5 + i, 4900000.25 + i FROM generate_series(1, 20000) AS i" -F , >large.csv
sql "SELECT 'P' || i, easting::numeric(10, 3), northing::numeric(10, 3), NULL
    FROM generate_series(1, 20000) AS i, gk_to_utm(7400000.5 + i, 4900000.25 + i)" -F , >expected.csv
sql <<'SQL'
SET client_min_messages = warning;
CREATE ROLE surveyor LOGIN;
CREATE DATABASE apart;
REVOKE TEMPORARY ON DATABASE apart FROM PUBLIC;
\c apart
CREATE SCHEMA gis;
CREATE SCHEMA "Old Grid";
GRANT USAGE ON SCHEMA "Old Grid" TO PUBLIC;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION gkutm SCHEMA "Old Grid";
SQL
is 'a large list' "$(points --to utm -U surveyor large.csv | cmp - expected.csv 2>&1)" ''
is 'without any right, in other schemas' "$(points --to utm -U surveyor -d apart large.csv | cmp - expected.csv 2>&1)" ''
is 'on a read-only server' "$(PGOPTIONS='-c default_transaction_read_only=on' points --to utm large.csv |
    cmp - expected.csv 2>&1)" ''
echo 'P0,7400000.5,oops' >>large.csv
contains 'its last line is broken' "$(outcome --to utm large.csv)" '1 0 ERROR:  line 20001: invalid northing "oops"'

# The first well: PROJ gives 119.578 for 75.554.
two_heights() { printf 'Name;E;N;%s\nA;7454996.095;4961684.650;31.2;75.554\n' "$1"; }
is 'of two heights, --ellipsoidal takes that one' \
    "$(two_heights 'Elevation;Ellipsoidal height' | points --to utm --ellipsoidal)" A,454578.018,4960703.729,119.578,31.2
contains 'or asks which it is' "$(two_heights 'H;h' | outcome --to utm --ellipsoidal)" 'ellipsoidal height is ambiguous'

printf 'Name;Zone;E;N\n1;33T;642088.887;4819804.196\n' >zoned.csv
contains 'a zone column comes before the zone of the set' "$(outcome --to gk zoned.csv)" 'converted from WGS 84 / UTM north, zone 33'
contains 'and an option that contradicts it is an error' "$(outcome --to gk --utm-zone 34 zoned.csv)" '1 0 ERROR:  --utm-zone contradicts the file'
is 'an option may agree with it' "$(points --to gk --params hr_epsg_3964 --utm-zone 33 zoned.csv | cut -d, -f2,3)" 6400000.000,4820000.000

createdb -T template0 -E LATIN2 --locale=C latin2
sql 'SET client_min_messages = warning; CREATE EXTENSION gkutm CASCADE' -d latin2
is 'a database that is not in UTF-8' "$(convert --to utm -d latin2 names.txt)" "$(convert --to utm names.txt)"
