#!/usr/bin/env bash
# The checks themselves: each way in which a command can fail unseen makes prove fail.
# shellcheck disable=SC2016 # the small tests are passed as text
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster tap

# verdict BODY: what prove makes of a test with that body.
verdict() {
    printf '%s\n' ". '$ROOT/test/system/lib.bash'" "export PGHOST=$PGHOST PGUSER=postgres" "$1" >small.sh
    { prove --norc --exec bash small.sh 2>&1 || true; } | sed -n 's/^Result: //p'
}

while IFS='|' read -r expected description body; do
    is "$description" "$(verdict "$body")" "$expected"
done <<'CASES'
PASS|a query without rows passes|is a "$(sql 'SELECT 1 WHERE false')" ''
FAIL|a broken query fails|is a "$(sql 'SELEC 1 WHERE false')" ''
FAIL|also in a pipeline|is a "$(sql 'SELEC' 2>&1 | grep nothing)" ''
FAIL|before another command|is a "$(sql 'SELEC'; echo 1)" 1
FAIL|in a local variable|f() { local x=$(sql 'SELEC'); is a "$x" ''; }; f
FAIL|on both sides of a diff|is a "$(diff <(sql 'SELEC') <(sql 'SELEC'))" ''
FAIL|in the text that is expected|is a '' "$(sql 'SELEC')"
FAIL|in the check of a part|contains a "$(sql 'SELECT 1' -c 'SELEC')" 1
FAIL|in the check of a limit|at_most a "$(sql 'SELECT 1' -c 'SELEC')" 1
FAIL|and after the last check|is a 1 1; echo "$(sql 'SELEC')"
FAIL|a missing file is not "no match"|is a "$(grep x missing)" ''
PASS|no match is an answer|is a "$(echo y | grep -c x)" 0
PASS|a reader may stop early|is a "$(yes | head -n 1)" y
PASS|an error may be what is checked|contains a "$(sql 'SELECT 1 / 0' 2>&1)" 'division by zero'
PASS|checks in a subshell count|echo 1 | while read -r x; do is a "$x" 1; done; is b 1 1
PASS|so do those of another program|echo 'ok a' | relay_checks
FAIL|which may fail|printf '%s\n' 'ok a' 'not ok b' | relay_checks
FAIL|or check nothing|is a 1 1; true | relay_checks
FAIL|an empty part is in every text|contains a text ''
FAIL|a description is no directive|is 'a # TODO' 1 2
FAIL|a test that ends early fails|is a 1 1; false; is b 1 1
FAIL|and so does one that checks nothing|true
CASES
