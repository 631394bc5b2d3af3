# shellcheck shell=bash
# What the linters share that Debian does not package.
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/../system/lib.bash"

# lint_with PROGRAM VERSION ARGUMENT...: one check. If micromamba is there, it fetches that version
# from conda-forge into build/tools. Otherwise the program on the PATH is used. Without either the
# check is skipped, except where $CI is set: there it fails.
lint_with() {
    local prefix=$ROOT/build/tools/$1-$2
    if [[ ! -x $prefix/bin/$1 ]] && command -v micromamba >/dev/null; then
        say "Installing from conda-forge into build/tools: $1"
        flock "$ROOT/build" micromamba create -q -y -p "$prefix" --override-channels -c conda-forge "$1=$2" >&2
    fi
    local PATH=$prefix/bin:$PATH
    if command -v "$1" >/dev/null || [[ -n ${CI:-} ]]; then
        is "$1" "$("$1" "${@:3}" 2>&1)" ''
    else
        skip "$1" "install $1 or micromamba"
    fi
}
