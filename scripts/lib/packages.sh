# shellcheck shell=bash
# Installs the Debian packages that are missing, and finds the PostgreSQL to build against.

say() {
    printf '%s\n' "$*" >&2
}

die() {
    say "${0##*/}: $*"
    exit 1
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# need_packages PACKAGE...
need_packages() {
    local package missing=()
    command -v dpkg-query >/dev/null ||
        die "this script needs Debian or Ubuntu; elsewhere run: make && make install"
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID == 0)); then
        say "Installing: ${missing[*]}"
    elif command -v sudo >/dev/null; then
        say "Installing through sudo: ${missing[*]}"
    else
        die "as root, run: apt-get install ${missing[*]}"
    fi
    as_root apt-get update -qq >&2 </dev/null
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        --no-upgrade -o Dpkg::Use-Pty=0 "${missing[@]}" >/dev/null </dev/null
}

# That of $PG_CONFIG, else the newest server installed, else the distribution's.
postgres_version() {
    local servers=(/usr/lib/postgresql/*/bin/postgres)
    if [[ -n ${PG_CONFIG:-} ]]; then
        "$PG_CONFIG" --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/'
    elif [[ -x ${servers[0]} ]]; then
        printf '%s\n' "${servers[@]}" | cut -d/ -f5 | sort -n | tail -n 1
    else
        need_packages postgresql-client-common
        /usr/share/postgresql-common/supported-versions | tail -n 1
    fi
}

# need_postgres [PACKAGE...]: the server, PostGIS, a compiler and the further packages, in which
# PGVERSION stands for the server's version. Exports PG_CONFIG, and puts the server on the PATH.
need_postgres() {
    local version
    version=$(postgres_version)
    set -- make gcc libc6-dev libtiff-dev postgresql-PGVERSION postgresql-server-dev-PGVERSION \
        postgresql-PGVERSION-postgis-3 postgresql-PGVERSION-postgis-3-scripts "$@"
    need_packages "${@//PGVERSION/$version}"
    export PG_CONFIG=${PG_CONFIG:-/usr/lib/postgresql/$version/bin/pg_config}
    PATH=$("$PG_CONFIG" --bindir):$PATH
}
