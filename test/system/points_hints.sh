#!/usr/bin/env bash
# Each option that a hint of gkutm-convert proposes is tried, and must lead to a result.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster hints

# follow PART_OF_THE_ERROR LIST ARGUMENT...: LIST is the format of a printf.
follow() {
    local message proposal proposals words
    # shellcheck disable=SC2059
    printf -- "$2" >list
    message=$(gkutm-convert "${@:3}" list 2>&1 >/dev/null) || true
    contains "refused: $1" "$message" "$1"
    mapfile -t proposals < <(sed -n 's/^HINT: //p' <<<"$message" |
        grep -oE -- "--skip-bad|--from [0-9]+( --to [0-9]+)?|--(columns|axis-order|encoding|decimal-mark|comment) ('[^']*'|[a-z0-9,]*[a-z0-9])")
    at_most "$1: there is a proposal" 1 ${#proposals[@]}
    for proposal in "${proposals[@]}"; do
        mapfile -t words < <(xargs printf '%s\n' <<<"$proposal")
        is "$1: $proposal" "$(gkutm-convert "${@:3}" "${words[@]}" list 2>&1 >/dev/null | grep -A2 '^ERROR')" ''
    done
}

point='7454996.095,4961684.650' other='7455027.974,4961310.931'
follow 'it may hold names or heights' "$point,101" --to utm
follow 'columns of the coordinates are ambiguous' '2181,340383,893' --to utm --from 31256 --params at_epsg_1618
follow 'order of the axes is ambiguous' 'A,5400000.1,5400100.2' --to utm --params de_epsg_1776
follow 'encoding of the file is ambiguous' "\\xC81,$point" --to utm
follow 'decimal mark of' 'A;7454996;4961684;1,234' --to utm
follow '# is ambiguous' "1,$point\n#2,$other" --to utm
follow 'more fields than the header' "name,Y,X\nA,$point\nB,$other,stone,old\nC,$point" --to utm
follow 'invalid height' "A,$point,75.5\nB,$other,high\nC,$point,75.6" --to utm
follow 'easting is missing' "name,Y,X\nA,$point\nB,,4961310.931" --to utm
follow 'ellipsoidal height is ambiguous' "name,Y,X,H,h\nA,$point,75.5,119.0" --to utm --ellipsoidal
follow 'may group digits' '7 454 996,095 4 961 684,650' --to utm
follow 'easting has no zone prefix' 'T;Y;X\n1;461234,56;101234,78' --to utm --params si_epsg_8688
follow 'states several systems' 'EPSG:25833 or EPSG:25834\nA 454578.017 4960703.728' --to wgs84
follow 'systems of the control points are not known' \
    'A 461234.56 101234.78 460863.5 101721.0\nB 471234.56 101234.78 470863.5 101721.0\nC 461234.56 111234.78 460863.5 111721.0' --fit

# These hints name an option, and leave its value to the user.
printf 'A,454996.095,4961684.650\n' >list
contains 'a missing zone is asked for' "$(gkutm-convert --to utm list 2>&1)" 'pass --gk-zone'
contains 'and settles it' "$(gkutm-convert -q --to utm --gk-zone 7 list)" 454578.017
contains 'an unknown system is asked for' "$(gkutm-convert --to wgs84 list 2>&1)" 'Pass --utm-zone or --gk-zone'
is 'and either zone settles it' "$(gkutm-convert -q --to wgs84 --gk-zone 7 list | wc -l) $(gkutm-convert -q --to wgs84 --utm-zone 34 list | wc -l)" '2 2'

printf 'name,easting,northing\nA,4961684.650,7454996.095\n' >list
contains 'a header that contradicts the values names both orders' "$(gkutm-convert --to utm list 2>&1)" '--axis-order ne'
contains 'and the true one settles it' "$(gkutm-convert -q --to utm --axis-order ne list)" 454578.017
