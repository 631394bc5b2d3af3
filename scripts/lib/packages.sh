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
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo; run this script as root once, to install the packages that it needs"
    fi
}

need_apt() {
    command -v dpkg-query >/dev/null ||
        die "this script needs Debian or Ubuntu; elsewhere run: make && make install"
}

# Tests that run side by side take turns here, because apt gives up when its lists are locked.
apt_get() {
    as_root flock --close /var/lib/apt env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=600 "$@" </dev/null
}

# need_packages PACKAGE...: PGVERSION in a name stands for the server's major version.
need_packages() {
    local package missing=()
    need_apt
    if [[ $* == *PGVERSION* ]]; then set -- "${@//PGVERSION/$(postgres_version)}"; fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null || true) == installed ]] ||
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
    apt_get update -qq >&2
    apt_get install -qq --no-install-recommends --no-upgrade -o Dpkg::Use-Pty=0 "${missing[@]}" >/dev/null
}

# The major version of $PG_CONFIG, else of the newest server installed, else of the server that the
# distribution's package "postgresql" stands for.
postgres_version() {
    local version
    if [[ -n ${PG_CONFIG:-} ]]; then
        version=$("$PG_CONFIG" --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/')
    else
        version=$(compgen -G '/usr/lib/postgresql/*/bin/postgres' | cut -d/ -f5 | sort -n | tail -n 1 || true)
    fi
    if [[ -z $version ]]; then
        need_apt
        apt_get update -qq >&2
        version=$(LC_ALL=C apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p')
    fi
    [[ $version =~ ^[0-9]+$ ]] || die 'found no PostgreSQL; set PG_CONFIG to the pg_config of your server'
    ((version >= 15)) || die "gkutm needs PostgreSQL 15 or later, not $version"
    echo "$version"
}

# need_postgres [PACKAGE...]: the server, PostGIS, a compiler and the further packages, in which
# PGVERSION stands for the server's version. Exports PG_CONFIG, and puts the server on the PATH.
need_postgres() {
    local version
    version=$(postgres_version)
    set -- make gcc libc6-dev libtiff-dev libpq-dev postgresql-PGVERSION postgresql-server-dev-PGVERSION \
        postgresql-PGVERSION-postgis-3 postgresql-PGVERSION-postgis-3-scripts "$@"
    need_packages "${@//PGVERSION/$version}"
    export PG_CONFIG=${PG_CONFIG:-/usr/lib/postgresql/$version/bin/pg_config}
    PATH=$("$PG_CONFIG" --bindir):$PATH
}
