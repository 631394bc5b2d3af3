# shellcheck shell=bash
# The checks of the shell tests. They print TAP, for prove. The plan comes last, and only if the test
# reaches its end.
#
# Bash drops the status of a $(...) or <(...) among a command's arguments, so a check that expects
# no output would pass when its query fails. Therefore every subshell inherits a trap that notes
# failed commands in a file, and the next check fails if it finds a note. A command that is meant to
# fail is followed by "|| true", unless the text that is checked holds its "ERROR:". Bash calls no
# trap for a command before && or in a condition, so join the commands of a check with ";".

# Files, because subshells write to them too.
TAP_RESULTS=$SCRATCH/.results
TAP_FAILED_COMMANDS=$SCRATCH/.failed
: >"$TAP_RESULTS"

# note_failure COMMAND STATUS...: the last command of a pipeline, and the status of each one in it.
note_failure() {
    local statuses=("${@:2}") status frame places=
    # These answer "no match" or "different" with 1.
    if [[ $1 =~ ^(grep|diff|cmp)\  && ${statuses[-1]} == 1 ]]; then statuses[-1]=0; fi
    for status in "${statuses[@]}"; do
        # 141 means that the reader, such as head, had read enough.
        ((status != 0 && status != 141)) || continue
        for ((frame = 1; frame < ${#BASH_SOURCE[@]}; frame++)); do
            places="${BASH_SOURCE[frame]##*/}:${BASH_LINENO[frame - 1]} $places"
        done
        echo "status $status at ${places}in: ${1%%$'\n'*}" >>"$TAP_FAILED_COMMANDS"
        return
    done
}
set -E
trap 'note_failure "$BASH_COMMAND" "${PIPESTATUS[@]}"' ERR

# diagnose TEXT: as comments, which prove shows and does not take for results.
diagnose() {
    printf '#   %s\n' "${1//$'\n'/$'\n#   '}"
}

# tap_result 'ok'|'not ok' DESCRIPTION [DIRECTIVE]
tap_result() {
    local description=${2//$'\n'/ }
    echo "$1" >>"$TAP_RESULTS"
    printf '%s %d - %s%s\n' "$1" "$(wc -l <"$TAP_RESULTS")" "${description//#/\\#}" "${3:+ # $3}"
    if [[ $1 != ok && -s $TAP_FAILED_COMMANDS ]]; then diagnose "$(<"$TAP_FAILED_COMMANDS")"; fi
}

# judge MATCHES DESCRIPTION ACTUAL EXPECTED
judge() {
    if ! $1; then
        tap_result 'not ok' "$2"
        diagnose "got:      $3"
        diagnose "expected: $4"
    elif [[ -s $TAP_FAILED_COMMANDS && $3 != *ERROR:* ]]; then
        tap_result 'not ok' "$2"
        diagnose 'The text is as expected, but a command failed. If it is meant to, add "|| true".'
    else
        tap_result ok "$2"
    fi
    : >"$TAP_FAILED_COMMANDS"
}

# is DESCRIPTION ACTUAL EXPECTED
is() {
    if [[ $2 == "$3" ]]; then judge true "$@"; else judge false "$@"; fi
}

# contains DESCRIPTION ACTUAL PART: an empty part fails, since every text would contain it.
contains() {
    if [[ -n $3 && $2 == *"$3"* ]]; then judge true "$@"; else judge false "$1" "$2" "... $3 ..."; fi
}

# at_most DESCRIPTION NUMBER LIMIT
at_most() {
    if [[ $2 =~ ^[+-]?[0-9.]+(e[+-]?[0-9]+)?$ ]] && awk -v a="$2" -v b="$3" 'BEGIN { exit !(a + 0 <= b + 0) }'; then
        judge true "$1: $2 <= $3" "$2" "$3"
    else
        judge false "$1" "$2" "at most $3"
    fi
}

# PROGRAM | relay_checks: for a program in another language, which prints "ok DESCRIPTION" or
# "not ok DESCRIPTION" for each check. Its other lines become comments.
relay_checks() {
    local line any=false
    while IFS= read -r line; do
        case $line in
        'ok '*) tap_result ok "${line#ok }" && any=true ;;
        'not ok '*) tap_result 'not ok' "${line#not ok }" && any=true ;;
        *) diagnose "$line" ;;
        esac
    done
    $any || tap_result 'not ok' 'a program checked nothing'
}

# skip DESCRIPTION REASON: for a check that this machine cannot make.
skip() {
    tap_result ok "$1" "SKIP $2"
}

# A benchmark makes no checks, and gets no plan. For prove, a test without a plan has failed.
finish_test() {
    local status=$?
    if ((status != 0)); then
        tap_result 'not ok' "the test ended early, with status $status"
    elif [[ -s $TAP_FAILED_COMMANDS ]]; then
        tap_result 'not ok' 'a command failed after the last check'
    elif [[ -s $TAP_RESULTS ]]; then
        echo "1..$(wc -l <"$TAP_RESULTS")"
    fi
    if grep -q '^not' "$TAP_RESULTS"; then status=1; fi
    trap - ERR
    clean_up
    exit $status
}
trap finish_test EXIT
