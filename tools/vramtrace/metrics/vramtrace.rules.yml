# SPDX-License-Identifier: GPL-2.0-only
# Prometheus alert rules for `vramtrace metrics`. Thresholds are shares of the card, so one
# file suits every size.
groups:
  - name: vramtrace
    rules:
      # A burst stays in the rate's window for 2 minutes, so only lasting trouble fires.
      - alert: VramPingPong
        expr: rate(vramtrace_device_pingpong_bytes_total[2m]) * 60 > 0.05 * vramtrace_device_size_bytes
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Clients of GPU {{ $labels.device }} on {{ $labels.instance }} keep evicting each other
          description: >-
            {{ $value | humanize1024 }}B a minute are moved and moved back.
            vramtrace_cgroup_pingpong_bytes_total names the cgroups; limit or protect one with vramctl set.

      # Uneviction may leave 3% of VRAM free.
      - alert: VramStranded
        expr: vramtrace_device_stranded_bytes > 0.05 * vramtrace_device_size_bytes
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: GPU {{ $labels.device }} on {{ $labels.instance }} has free VRAM that evicted buffers do not return to
          description: >-
            {{ $value | humanize1024 }}B stay in system memory although they would fit.
            vramtrace_cgroup_stranded_bytes names the cgroups; restart them, or run a kernel with uneviction.

      - alert: VramLimitFailsAllocations
        expr: increase(vramtrace_device_limited_allocations_total{outcome="failed"}[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: A VRAM limit failed allocations on GPU {{ $labels.device }} of {{ $labels.instance }}
          description: >-
            vramtrace_cgroup_limited_allocations_total names the cgroups; raise the limit with vramctl set.

      - alert: VramMetricsStale
        expr: time() - vramtrace_last_update_timestamp_seconds > 300
        labels:
          severity: warning
        annotations:
          summary: The VRAM metrics of {{ $labels.instance }} are old
          description: >-
            vramtrace last wrote them {{ $value | humanizeDuration }} ago, so the other VRAM alerts are blind.
