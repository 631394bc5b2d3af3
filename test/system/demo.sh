#!/usr/bin/env bash
# scripts/demo, and the examples of the README as they stand at its prompt.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"

# shellcheck disable=SC2016 # the backquotes are Markdown's
sed -n '/^```sql$/,/^```$/{/^```/!p}' "$ROOT/README.md" >examples
printf '%s\n' '\echo The last example has run.' >>examples
"$ROOT/scripts/demo" --psql <examples >output 2>&1
demo=$(sed '/Leave with/q' output)

contains 'the demo migrates in one call' "$demo" "CALL gkutm_migrate_database('rs_rgz_2017');"
is 'the view goes to UTM and back' "$(grep -oE 'SRID=[0-9]+' <<<"$demo" | uniq | xargs)" 'SRID=6316 SRID=32634 SRID=6316'
contains 'the first well is where PROJ puts it, without and with its height' \
    "$(grep -F '(first)' <<<"$demo")" '454578.017, 4960703.728 | 454578.018, 4960703.729'
is 'every kind of test passes' "$(grep -cE '[|] +[0-9]+ [|] t$' <<<"$demo")" 6
contains 'the revert restores every bit' "$demo" 'Every geometry has its old bits again.'
contains "the README's examples run to their end" "$(<output)" 'The last example has run.'
is 'without an error' "$(grep -E 'ERROR|FATAL' output)" ''
