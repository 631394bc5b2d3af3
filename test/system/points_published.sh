#!/usr/bin/env bash
# Lists in the shapes in which people publish them, with made-up values. They are in test/data/points.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster published
cd "$ROOT/test/data/points"

said() {
    gkutm-convert "$@" 2>&1 || true
}

# columns NUMBERS ARGUMENT...: some columns of the result, on one line.
columns() {
    gkutm-convert --quiet "${@:2}" | tail -n +2 | cut -d, -f"$1" | xargs
}

# given FROM TO SET EASTING NORTHING: where a point goes if nothing has to be read or guessed.
given() {
    sql "SELECT concat_ws(',', round(easting::numeric, 3), round(northing::numeric, 3)) FROM gkutm_transform($4, $5, $1, $2, '$3')"
}

two_pairs=(--to utm --params de_epsg_1776 two-pairs-one-empty-cell.csv)
contains 'an empty cell makes a bad line, and moves no column' "$(said "${two_pairs[@]}")" 'ERROR:  line 3: easting is missing'
is 'the other lines are read from the first pair' "$(columns 2,3 --skip-bad "${two_pairs[@]}" 2>/dev/null)" \
    "$(given 31467 25832 de_epsg_1776 3513000.12 5404000.34) $(given 31467 25832 de_epsg_1776 3513020.77 5404020.91)"
contains 'the notice names the other pair' "$(said --skip-bad "${two_pairs[@]}")" 'columns 4 (Rechtswert_alt) and 5 (Hochwert_alt)'

in_zone_33=$(given 32633 8677 hr_epsg_3964 575605.97 5073961.08)
for file in epsg-in-title.txt zone-in-title.txt epsg-column.csv; do
    contains "$file is in the system that it states" "$(columns 2,3 --to gk --params hr_epsg_3964 $file)" "$in_zone_33 "
    contains "$file: also with a set that has another zone" "$(said --to gk $file)" 'zone 33'
    contains "$file: a zone that contradicts it is an error" "$(said --to gk --utm-zone 34 $file)" 'ERROR:  --utm-zone contradicts the file'
    contains "$file: so is another SRID" "$(said --to gk --from 32634 $file)" 'ERROR:  --from contradicts the file'
done

is 'geocentric columns before the degrees keep their headings' \
    "$(gkutm-convert -q --to utm geocentric-before-degrees.csv | head -n 2 | xargs -d '\n')" \
    "name,easting,northing,height,X,Y,Z ,$(given 4326 32633 rs_rgz_2017 16.0634 47.8399),882.733,\"4122000,62\",\"1186900,05\",\"4705600,88\""
is 'a ruled line gives the columns' "$(columns 1,4,7 --to utm aligned-with-rule.txt)" \
    '00011,512.000,Oberdorf 00012,188.000,Bad Unterdorf am See'
is 'a compound heading names the height' "$(columns 4 --to utm --from 31256 --params at_epsg_1618 seehoehe.csv)" '171.200 172.850'
is 'a pixel is no height' "$(columns 4,5 --to utm georeferencer.points)" ',1203.5 ,1340.0'
contains 'a Slovenian list gets the hint of its system' "$(said --to utm --params si_epsg_8688 slovenia-d48.csv)" '--from 3912'
contains 'an Austrian list with full northings is read' \
    "$(columns 2,3 --to utm --params at_epsg_1618 --gk-zone 34 austria-full-northing.csv)" "$(given 31283 25833 at_epsg_1618 -20087.245 5300137.482) "
is 'all bad lines are named at once' "$(said --to utm three-bad-rows.csv | grep -oE '^line [0-9]+' | xargs)" 'line 3 line 5 line 7'
is 'a WKT column is read' "$(columns 1-3 --to utm wkt-column.csv)" 'A,454578.017,4960703.728 B,454609.875,4960330.120'
is 'and the SRID in front of it is the source' \
    "$(printf 'name,geom\nA,SRID=32633;POINT Z (575605.97 5073961.08 12)\n' | columns 1-4 --to gk --params hr_epsg_3964)" "A,$in_zone_33,12.000"
contains 'Windows-1252 is offered' "$(said --to utm --params de_epsg_1776 windows-1252.csv)" '--encoding win1252'
is 'and read' "$(columns 1 --to utm --params de_epsg_1776 --encoding win1252 windows-1252.csv)" 'Crèche Søndergård'
contains 'geocentric coordinates are called so' "$(said --to utm geocentric.csv)" 'ERROR:  list has geocentric coordinates'
contains 'so are military references' "$(printf 'name,reference\nA,34TDQ5457860703\n' | said --to utm)" 'ERROR:  list has military grid references'

# read_points FILE FUNCTION COLUMNS [ARGUMENT]
read_points() {
    sql "SET client_min_messages = error; SELECT $3 FROM $2(decode('$(base64 <"$1")', 'base64') ${4:+, $4})" | xargs
}
is 'GSI-16 is read' "$(read_points leica.gsi gkutm_read_points 'name, easting, northing, height')" \
    'A01|7454996.095|4961684.65|75.554 A02|7455027.974|4961310.931|73.064'
echo '110001+00000A01 81..00+02345670 82..00+41234560 83..00-00001200' >"$SCRATCH/eight.gsi"
is 'and GSI-8' "$(read_points "$SCRATCH/eight.gsi" gkutm_read_points 'name, easting, northing, height')" 'A01|2345.67|41234.56|-1.2'
is 'gkutm_bad_lines has the lines and their text' "$(read_points three-bad-rows.csv gkutm_bad_lines 'line, text' | cut -d' ' -f1,2)" \
    '3|2,, 5|4,n/a,4960920.182'
is 'skip_bad gives the others' "$(read_points three-bad-rows.csv gkutm_read_points line 'skip_bad => true')" '2 4 6'

gkutm-convert -q --to utm --skip-bad three-bad-rows.csv >"$SCRATCH/good" 2>"$SCRATCH/bad"
is '--skip-bad converts the good lines, lists the others, and exits with 0' \
    "$(wc -l <"$SCRATCH/good") $(grep -oE 'line [0-9]+:' "$SCRATCH/bad" | xargs)" '4 line 3: line 5: line 7:'
many=$({ printf 'id,Y,X\n0,7454996.095,4961684.650\n' && seq -f '%g,,4961684.650' 30; } | said --to utm)
is 'of many bad lines the first 20 are named' "$(grep -c '^line ' <<<"$many")" 20
contains 'with their count' "$many" 'The file has 30 bad lines'
