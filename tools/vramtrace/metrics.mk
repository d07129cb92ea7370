# SPDX-License-Identifier: GPL-2.0-only
INSTALL_DATA += tools/vramtrace/metrics/vramtrace-metrics.service:lib/systemd/system
INSTALL_DATA += tools/vramtrace/metrics/vramtrace.rules.yml:share/unevict/prometheus
