#!/usr/bin/env bash
# The shape of src: includes point from pg to formats to core, they enter a folder through its one
# header, and they form no circle. The last checks break each rule in a copy, to show that it holds.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"

MAX_MODULES=18

# includes TREE: prints "FILE HEADER" for each include of a header of the project.
includes() {
    (cd "$1" && grep -rE --include='*.[ch]' '^#include "(core|formats|pg)/' core formats pg) |
        sed -E 's/:#include "([^"]*)".*/ \1/'
}

wrong_direction() {
    includes "$1" | grep -E '^(core/[^ ]* (formats|pg)|formats/[^ ]* pg)/' || true
}

# The header of the folder LAYER/NAME is LAYER/NAME/NAME.h.
side_entries() {
    includes "$1" | awk '{ split($1, from, "/") }
        split($2, to, "/") == 3 && (from[1] != to[1] || from[2] != to[2]) && to[3] != to[2] ".h"'
}

# A module is a .c file with its .h file. Neither modules nor folders may form a circle.
circles() {
    local modules
    modules=$(includes "$1" | sed -E 's/\.[ch]\b//g')
    { tsort <<<"$modules" >/dev/null && sed -E 's,([^/ ]+/[^/ ]+)/[^ ]+,\1,g' <<<"$modules" | tsort >/dev/null; } 2>&1 || true
}

crowded_folders() {
    find "$1" -name '*.[ch]' | sed 's/\.[ch]$//' | sort -u | xargs dirname | sort | uniq -c |
        awk -v most=$MAX_MODULES '$1 > most'
}

is 'includes point from pg to formats to core' "$(wrong_direction "$ROOT/src")" ''
is 'other folders include only the header of a folder' "$(side_entries "$ROOT/src")" ''
is 'no includes form a circle' "$(circles "$ROOT/src")" ''
is "no folder has more than $MAX_MODULES modules" "$(crowded_folders "$ROOT/src")" ''

# finds CHECK FILE HEADER EXPECTED: the check notices when the file includes the header.
finds() {
    rm -rf copy
    cp -r "$ROOT/src" copy
    echo "#include \"$3\"" >>"copy/$2"
    contains "$1 notices $3 in $2" "$("$1" copy)" "$4"
}
finds wrong_direction core/base.h formats/buffer.h formats/buffer.h
finds side_entries pg/module.c core/geodesy/tmerc.h core/geodesy/tmerc.h
finds circles core/geodesy/ellipsoid.c core/geodesy/tmerc.h core/geodesy/tmerc
finds circles core/geodesy/linalg.c core/registry/registry.h core/registry
