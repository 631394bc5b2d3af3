# shellcheck shell=bash
# Builds gkutm into a scratch directory and runs throwaway clusters on it. Nothing is installed in
# the system, and the clusters listen on a private socket only. Sourcing this makes $SCRATCH and
# arranges for its removal.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=scripts/lib/packages.sh
. "$ROOT/scripts/lib/packages.sh"

# No setting of the caller may lead a client to another server.
unset "${!PGHOST@}" PGPORT PGUSER PGDATABASE PGDATA PGOPTIONS PGCLUSTER "${!PGSERVICE@}" \
    PGTARGETSESSIONATTRS PGCLIENTENCODING
export PSQLRC=/dev/null

SCRATCH=$(mktemp -d "${TMPDIR:-/tmp}/gkutm.XXXXXX")
chmod 755 "$SCRATCH"
export PGHOST=$SCRATCH/none

# PostgreSQL does not run as root.
as_server() {
    if ((EUID == 0)); then
        (cd / && setpriv --reuid=postgres --regid=postgres --clear-groups "$@")
    else
        "$@"
    fi
}

clean_up() {
    local pidfile
    for pidfile in "$SCRATCH"/*/data/postmaster.pid; do
        if [[ -e $pidfile ]]; then
            as_server pg_ctl stop -s -m immediate -D "${pidfile%/*}" || true
        fi
    done
    rm -rf "$SCRATCH"
}
trap clean_up EXIT
trap 'exit 130' INT TERM HUP

# stage SOURCE DESTINATION [MAKE_ARGUMENT...]: builds a tree and installs it below DESTINATION.
stage() {
    (umask 022 && make -s -C "$1" -j"$(nproc)" install DESTDIR="$2" "${@:3}" >&2)
}

# stage_release COMMIT [COMPILER_FLAG...]: builds a release in $SCRATCH/COMMIT.tree, and installs it
# below $SCRATCH/COMMIT.stage.
stage_release() {
    mkdir "$SCRATCH/$1.tree"
    git -C "$ROOT" archive "$1" | tar -x -C "$SCRATCH/$1.tree"
    # Newer C libraries make strstr a macro, with which version 0.1.0 does not compile.
    printf '#include <string.h>\n#undef strstr\n' >"$SCRATCH/plain_strstr.h"
    stage "$SCRATCH/$1.tree" "$SCRATCH/$1.stage" PROFILE="-include $SCRATCH/plain_strstr.h ${*:2}"
}

# Sets $STAGE, from where new clusters load the extension, unless the caller has done so.
stage_gkutm() {
    if [[ -z ${STAGE:-} ]]; then
        export STAGE=$SCRATCH/stage
        stage "$ROOT" "$STAGE"
    fi
    PATH=$STAGE$("$PG_CONFIG" --bindir):$PATH
}

# cluster_use NAME: points the clients at a cluster. Its socket, data and log are in $SCRATCH/NAME.
cluster_use() {
    export PGHOST=$SCRATCH/$1 PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
}

# cluster_ctl NAME ACTION [OPTION...]
cluster_ctl() {
    as_server pg_ctl -s -w -D "$SCRATCH/$1/data" -l "$SCRATCH/$1/log" "${@:2}" >&2 </dev/null
}

# cluster_directory NAME: only the server's user and root can enter it.
cluster_directory() {
    mkdir -m 700 "$SCRATCH/$1"
    if ((EUID == 0)); then chown postgres: "$SCRATCH/$1"; fi
}

# The settings with which a server finds the extension in $STAGE. Before PostgreSQL 18 there is none
# for this, except one that Debian and Ubuntu add.
stage_settings() {
    if (($(postgres_version) >= 18)); then
        echo "extension_control_path = '$STAGE$("$PG_CONFIG" --sharedir):\$system'"
        echo "dynamic_library_path = '$STAGE$("$PG_CONFIG" --pkglibdir):\$libdir'"
    else
        echo "extension_destdir = '$STAGE'"
    fi
}

# cluster_configure NAME [SETTING...]
cluster_configure() {
    printf '%s\n' "listen_addresses = ''" "port = 5432" \
        "unix_socket_directories = '$SCRATCH/$1'" "$(stage_settings)" "fsync = off" \
        "${@:2}" >>"$SCRATCH/$1/data/postgresql.conf"
}

# Most tests begin with the same cluster. After this call, the first one that this script or a script
# below it makes of each kind is kept, and the later ones are copies.
share_new_clusters() {
    export CLUSTER_TEMPLATES=$SCRATCH/templates
    mkdir "$CLUSTER_TEMPLATES"
}

# cluster_data NAME KIND MAKER: fills the data directory, by calling "MAKER NAME" or with a copy.
cluster_data() {
    local template=${CLUSTER_TEMPLATES:-}/$2
    if [[ -z ${CLUSTER_TEMPLATES:-} ]]; then
        "$3" "$1"
    elif [[ -d $template ]]; then
        cp -a "$template" "$SCRATCH/$1/data"
    else
        "$3" "$1"
        # A copy gets its name only when it is whole. Another test may have been faster.
        cp -a "$SCRATCH/$1/data" "$template.$BASHPID"
        mv -T "$template.$BASHPID" "$template" 2>/dev/null || rm -rf "$template.$BASHPID"
    fi
}

run_initdb() {
    as_server initdb --no-sync -A trust -U postgres -E UTF8 --locale=C.UTF-8 \
        -D "$SCRATCH/$1/data" >/dev/null
}

# Leaves the cluster stopped, and its settings as initdb wrote them.
run_create_extension() {
    local settings=$SCRATCH/$1/data/postgresql.conf original
    cluster_data "$1" empty run_initdb
    original=$(<"$settings")
    cluster_run "$1"
    sql 'SET client_min_messages = warning; CREATE EXTENSION gkutm CASCADE'
    cluster_ctl "$1" stop
    printf '%s\n' "$original" >"$settings"
}

# cluster_run NAME [SETTING...]
cluster_run() {
    cluster_configure "$@"
    cluster_ctl "$1" start
    cluster_use "$1"
}

# cluster_start NAME [SETTING...]: a new, empty cluster, with the clients pointed at it.
cluster_start() {
    cluster_directory "$1"
    cluster_data "$1" empty run_initdb
    cluster_run "$@"
}

# gkutm_cluster NAME [SETTING...]: the same, with the extension of $STAGE created.
gkutm_cluster() {
    cluster_directory "$1"
    cluster_data "$1" "gkutm${STAGE//\//-}" run_create_extension
    cluster_run "$@"
}

# sql [STATEMENTS] [PSQL_OPTION...]: prints bare values. Without statements it reads standard input.
sql() {
    if (($#)) && [[ $1 != -* ]]; then set -- -c "$@"; fi
    psql -XAtq -v ON_ERROR_STOP=1 "$@"
}
