# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For the packages that are built from a source tarball.

. "$(dirname "${BASH_SOURCE[0]}")/../tools/setup/lib.sh"

# pack_source VERSION DIRECTORY: writes DIRECTORY/unevict-VERSION.tar.gz, without the recordings
# and builds that gather at the top of a checkout.
pack_source() {
	tar -C "$ROOT" --transform "s|^|unevict-$1/|S" -czf "$2/unevict-$1.tar.gz" \
		LICENSE Makefile README.md bench bpf docs examples kernel-config mk packaging patches \
		scenarios tests tools
}
