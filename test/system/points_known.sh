#!/usr/bin/env bash
# Lists whose system is known, from --from or from the file. They are in test/data/points, and all
# their numbers are made up. The expected values are PROJ's, with the values of the named set.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster known
cd "$ROOT/test/data/points"

told() {
    gkutm-convert "$@" 2>&1 || true
}

# gives LINE FILE ARGUMENT...: the first point of the result.
gives() {
    is "${*:2}" "$(gkutm-convert --quiet "${@:3}" "$2" 2>/dev/null | sed -n 2p)" "$1"
}

# The system decides the columns and the order.
gives P1,501240.399,5786250.643,110.250 poland-2000-ambiguous.txt --from 2178 --to 25834
gives M1,365170.779,6170068.118, argentina-ambiguous.csv --from 22185 --to 32721
gives G.1,571397.729,5919397.719,,7/2 poland-2000-no-header.txt --from 2176 --to 25833
gives A,383592.781,6680418.124,,2019 finland-eight-digits.csv --from 3879 --to 3067
gives 1,448231.066,4419762.188, china-eight-digits.csv --from 4498 --to 32650
gives 'T1,557906.518,5329979.337,,"-41250,125","5331480,750"' two-pairs-degrees.csv --from 4258 --to 25833
contains 'another system takes the other pair' "$(told --from 31283 --to 25833 --params at_epsg_1618 two-pairs-degrees.csv)" \
    'easting in column 4 (Y_GK), northing in column 5 (X_GK)'
is 'no point is bad for being unlike the others' "$(told -q --from 3794 --to 25833 small-northing.txt | tail -n +4 | xargs)" \
    'T3,396451.452,5019804.081, T4,521633.757,5007977.506,'

# Both orders lie in Poland.
poland=(--from 2180 --to 25833)
gives P1,469781.403,5920039.368,21.350 poland-1992-northing-first.txt "${poland[@]}"
contains 'X and Y decide with a warning' "$(told -q "${poland[@]}" poland-1992-northing-first.txt)" 'WARNING:  took X for the northing'
is 'which the order of the axes ends' "$(told -q "${poland[@]}" --axis-order ne poland-1992-northing-first.txt | grep WARNING)" ''
contains 'without them each reading is offered whole' "$(tail -n +2 poland-1992-northing-first.txt | told "${poland[@]}")" \
    '--columns name,easting,northing,height or --columns name,northing,easting,height.'
contains 'a title states the system as well' "$(sed '1i EPSG:2180' poland-1992-northing-first.txt | told --to 25833)" P1,469781.403,5920039.368
contains 'also for a list in which no guess finds a point' "$(sed '1i EPSG:4498' china-eight-digits.csv | told --to 32650)" 1,448231.066,4419762.188
contains 'and so does a column' "$(sed '1s/$/ EPSG/; 2,$s/$/ 2178/' poland-2000-ambiguous.txt | told --to 25834)" P1,501240.399,5786250.643

# Both pairs lie in Slovenia.
slovenia=(--from 3912 --to 3794 --params si_epsg_8688)
for file in two-pairs-metres.txt header-one-blank.txt; do
    contains "$file is refused" "$(told "${slovenia[@]}" $file)" '--columns name,easting,northing or --columns name,extra,extra,easting,northing.'
    gives T1,470879.554,112966.930,,470879.554,112966.930 $file "${slovenia[@]}" --columns name,extra,extra,easting,northing
done
contains 'one blank moves no heading' "$(told --from 3912 --to 3912 --columns name,e,n header-one-blank.txt)" \
    'easting in column 2 (E_nov), northing in column 3 (N_nov)'
contains 'a heading with the code decides' "$(sed '1s/_star/_EPSG3912/g' two-pairs-metres.txt | told "${slovenia[@]}")" T1,470879.554,112966.930

# Hints
contains 'a hint guesses no order' "$(told --to 25833 poland-2000-no-header.txt)" 'with --from, or pass --columns name,x,y.'
contains 'so pasting it gives another error' "$(told --to 25833 --columns name,x,y poland-2000-no-header.txt)" 'ERROR:  order of the axes is ambiguous'
contains 'it takes no year for a height' "$(told --to 3067 finland-eight-digits.csv)" '--columns name,x,y.'
contains 'an order that leaves the area gets a warning' \
    "$(told -q --from 2176 --to 25833 --columns name,easting,northing poland-2000-no-header.txt)" 'WARNING:  axes may be swapped'
contains 'a wrong system is named' "$(told --from 2176 --to 25833 poland-2000-ambiguous.txt)" 'ERROR:  coordinates are not possible in SRID 2176'
contains 'the sets for another datum are named' "$(told --from 31467 --to 25832 no-set-named.csv)" '"epsg_1778", "de_epsg_1776"'
gives 1,512259.651,5401489.042, no-set-named.csv --from 31467 --to 25832 --params de_epsg_1776

# Degrees in both orders. The value is that of GeographicLib.
read -r _ easting northing < <(echo 44.798289 20.425703 | GeoConvert -u -p 3)
echo A,44.798289,20.425703 >serbia.csv
echo A,20.425703,44.798289 >serbia-swapped.csv
gives "A,$easting,$northing," serbia.csv --from wgs84 --to utm
gives "A,$easting,$northing," serbia-swapped.csv --from 4326 --to 32634
contains 'the guessed order gets a warning' "$(told -q --from wgs84 --to utm serbia.csv)" 'WARNING:  took the latitude to come first'
contains 'outside the region of the guess the list is refused' "$(echo A,-1.286389,36.817223 | told --from wgs84 --to utm)" 'order of the axes is ambiguous'

# The south
gives S1,261789.970,6243146.757, south-degrees.csv --from wgs84 --to utm
gives S1,261789.970,6243146.757, south-degrees.csv --to utm --utm-zone 34
gives S1,261789.970,-3756853.243, south-degrees.csv --to utm --utm-zone 34N
gives S1,261880.250,6243180.750, south-utm.csv --from 32734 --to utm
gives S1,18.424084990,-33.924914151, south-utm.csv --from utm --utm-zone 34S --to wgs84
gives M1,365116.684,6169854.488, argentina-ambiguous.csv --from 22195 --to utm --params epsg_1127 --axis-order ne
contains 'a hemisphere that contradicts the file' "$(sed '1i UTM 34N' south-utm.csv | told --utm-zone 34S --to wgs84)" 'ERROR:  --utm-zone contradicts the file'

# Forms
gives k_1,632340.536,5886646.733,12.000,0.00 quoted-name-last.txt --from 2179 --to 25834
gives k_1,632340.536,5886646.733,12.000,0.00 quoted-name-last.txt --from 2179 --to 25834 --params epsg_1644
for file in one-blank-missing.gsi height-in-word-86.gsi no-blanks.gsi words-84-to-86.gsi; do
    gives A1,450813.087,4957780.318,101.500 $file --from 6316 --to 32634
done
contains 'GSI-8 without blanks' "$(echo '110001+00000A0184..00+0234567085..00+4123456086..00-00001200' |
    sql "SELECT gkutm_read_points(decode('$(base64)', 'base64'))" 2>&1)" '(1,A01,2345.67,41234.56,-1.2,{})'
contains "the station's height is not that of a measured point" \
    "$(sed 's/ 86/ 84..10+0000007451000000 85..10+0000004958000000 86/' height-in-word-86.gsi | told --to 32634)" $'4957780.318,\n'
contains 'a damaged run of words hides no height' "$(sed '2s/180083/18083/' one-blank-missing.gsi | told --to 32634)" 'ERROR:  line 2: invalid height'

echo before >"$SCRATCH/kept.csv"
for list in '' 'name,easting,northing'; do
    status=0
    gkutm-convert --from 6316 --to 32634 -o "$SCRATCH/kept.csv" <(cat empty.txt && printf %s "$list") 2>"$SCRATCH/messages" || status=$?
    is "a list without points is an error: \"$list\"" "$status $(<"$SCRATCH/kept.csv") $(<"$SCRATCH/messages")" '1 before ERROR:  file has no points'
done
