#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The alert rules, as Prometheus reads them.
# Downloads: Prometheus
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
fetch_prometheus

dir=tools/vramtrace/metrics
succeeds "promtool accepts the rules" "$PROMETHEUS/promtool" check rules "$dir/vramtrace.rules.yml"
succeeds "the rules fire when they should, and only then" "$PROMETHEUS/promtool" test rules tests/support/vramctl/rules.test.yml
finish
