# shellcheck shell=bash
# Prints a page with a real browser, which is kept from the network.

# shellcheck source=scripts/lib/cluster.sh
[[ -n ${SCRATCH:-} ]] || . "$(dirname "${BASH_SOURCE[0]}")/cluster.sh"
need_packages chromium poppler-utils fonts-dejavu-core

# browser OPTION... Chromium does not start as root with its sandbox.
browser() {
    local as_root=()
    if ((EUID == 0)); then as_root=(--no-sandbox); fi
    chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir="$SCRATCH/browser" "${as_root[@]}" "$@" 2>"$SCRATCH/browser.log"
}

# print_page HTML_FILE PDF_FILE
print_page() {
    browser --no-pdf-header-footer --print-to-pdf="$2" "file://$1" >/dev/null
}
