#!/bin/sh
# Print the path of a Chromium for the browser tests, installing one if there is none.
set -eu

runs() {
    "$1" --version >/dev/null 2>&1 # Ubuntu's chromium-browser may be only a stub for its snap
}

print_installed() {
    for name in chromium chromium-browser google-chrome google-chrome-stable \
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
        if path=$(command -v "$name") && runs "$path"; then
            echo "$path"
            exit 0
        fi
    done
}

if [ -n "${FARHELM_CHROMIUM:-}" ]; then
    if runs "$FARHELM_CHROMIUM"; then
        command -v "$FARHELM_CHROMIUM"
        exit 0
    fi
    echo "FARHELM_CHROMIUM is $FARHELM_CHROMIUM, which does not run." >&2
    exit 1
fi

print_installed

if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    echo "==> Installing Chromium with apt" >&2
    if apt-get update >&2 &&
        DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
            chromium fonts-dejavu-core >&2; then
        print_installed
    fi
fi

echo "==> Fetching Playwright's Chromium" >&2
cd "$(dirname "$0")/../web"
if ! npx --no-install playwright install --no-shell chromium >&2; then
    echo "No Chromium could be installed. Install one, or set FARHELM_CHROMIUM to its path." >&2
    exit 1
fi
node --input-type=commonjs --print 'require("@playwright/test").chromium.executablePath()'
