#!/usr/bin/env bash
# In a minimal root of each supported Debian release, made with debootstrap: the README's two
# commands, and then each way to install. It takes what is committed, and must run as root.
#
#   [SUITES='bookworm trixie'] scripts/test test/release/fresh_root.sh
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
((EUID == 0)) || die 'debootstrap needs root'
need_packages debootstrap

# The same mirror as this machine's.
# shellcheck disable=SC2016 # the fields are apt's
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)

# inside COMMAND: the mounts are private, and go with the command.
inside() {
    # shellcheck disable=SC2016
    unshare --mount sh -c 'mount -t proc proc root/proc && mount -t tmpfs shm root/dev/shm && mount -t devpts pts root/dev/pts &&
        exec env -i HOME=/root PATH=/usr/sbin:/usr/bin chroot root bash -ec "$1"' - "$1"
}

for suite in ${SUITES:-bookworm trixie}; do
    debootstrap --variant=minbase "$suite" root "$mirror" >/dev/null
    git clone -q "$ROOT" root/srv/gkutm
    cp -a root/srv/gkutm root/srv/users-copy
    cp "$ROOT/test/release/install.bash" root/srv
    # Packages must not start their servers.
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin root/usr/sbin/policy-rc.d

    contains "$suite: scripts/demo as root, on nothing but the base system" \
        "$(inside /srv/gkutm/scripts/demo 2>&1)" '454578.018, 4960703.729'

    inside "DEBIAN_FRONTEND=noninteractive apt-get install -qq sudo >/dev/null 2>&1
        useradd -m surveyor; chown -R surveyor: /srv/users-copy
        echo 'surveyor ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/surveyor"
    contains "$suite: scripts/demo as a user" \
        "$(inside 'su - surveyor -c /srv/users-copy/scripts/demo' 2>&1)" '454578.018, 4960703.729'
    contains "$suite: scripts/test as a user, who installs its tools through sudo" \
        "$(inside 'su - surveyor -c /srv/users-copy/scripts/test' 2>&1 | grep -v ' ok ')" 'Result: PASS'

    contains "$suite: each way to install" "$(inside 'prove --verbose --exec bash /srv/install.bash' 2>&1)" 'Result: PASS'
    rm -rf root
done
