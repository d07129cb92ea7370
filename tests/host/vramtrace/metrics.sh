#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What needs no GPU: the unit's sandbox and the arguments of `vramtrace metrics`.
. "$(dirname "$0")/../../lib.sh"

dir=tools/vramtrace/metrics
sed 's|@BINDIR@|/usr/bin|' "$dir/vramtrace-metrics.service" >"$TMP/vramtrace-metrics.service"
succeeds "systemd rates the unit's exposure at 2.5 of 10 or less" \
	systemd-analyze security --offline=true --threshold=25 "$TMP/vramtrace-metrics.service"

refuses "no file" 'needs a file' vramtrace metrics
refuses "a bad interval" "INTERVAL: 'soon' is not a duration" vramtrace metrics -o "$TMP/x.prom" soon
refuses "a bad count" 'COUNT must be' vramtrace metrics -o "$TMP/x.prom" 1 0
refuses "a filter that cgroups cannot honour" 'use --cgroup' vramtrace metrics -o "$TMP/x.prom" --pid 1
check "none of these wrote a file" test ! -e "$TMP/x.prom"
finish
