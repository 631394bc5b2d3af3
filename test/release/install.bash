# shellcheck shell=bash
# The part of fresh_root.sh that installs into the system. It runs inside the throwaway root only.
[[ -d /srv/users-copy ]] || exit 1
# shellcheck source=test/system/lib.bash
. /srv/gkutm/test/system/lib.bash
need_packages build-essential debhelper postgresql-server-dev-all git unzip
# Not the staged build, but what is installed.
export STAGE=
version=$(postgres_version)

# converts_wells NAME: in a new cluster.
converts_wells() {
    gkutm_cluster "$1"
    is "$1: converts the wells and passes its self-test" "$(sql -f "$ROOT/test/data/wells.sql" -c "
        SELECT count(*) FROM wells, wgs84_to_gk(gkutm_degrees(longitude), gkutm_degrees(latitude), gps_h, 'rs_belgrade')
        WHERE greatest(abs(easting - y), abs(northing - x), abs(height - h)) < 0.001" \
        -c 'SELECT bool_and(passed) FROM gkutm_selftest()' | xargs)" '7 t'
    contains "$1: has the client" "$("$2" --to utm --point 7454996.095 4961684.650 2>&1)" 454578.017,4960703.728
    cluster_ctl "$1" stop
}

leftovers() {
    find /usr /etc -name '*gkutm*'
}

git clone -q "file://$ROOT" package
(cd package && pg_buildext updatecontrol && dpkg-buildpackage -b -us -uc) >package.log 2>&1 || die "$(tail -n 30 package.log)"
apt-get install -qq ./postgresql-"$version"-gkutm_*.deb >/dev/null 2>&1
converts_wells deb /usr/bin/gkutm-convert
apt-get remove -qq "postgresql-$version-gkutm" >/dev/null 2>&1
is 'deb: removes cleanly' "$(leftovers)" ''

git clone -q "file://$ROOT" clone
make -s -C clone dist
unzip -q clone/gkutm-*.zip -d archive
make -s -C archive/gkutm-* install
converts_wells dist "$("$PG_CONFIG" --bindir)/gkutm-convert"
make -s -C archive/gkutm-* uninstall
is 'dist: uninstalls cleanly' "$(leftovers)" ''

make -s -C clone
make -s -C clone install
converts_wells git "$("$PG_CONFIG" --bindir)/gkutm-convert"
cluster_start installcheck
is 'git: make installcheck' "$(make -s -C clone installcheck >output 2>&1 || cat output)" ''
