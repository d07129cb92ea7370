# SPDX-License-Identifier: GPL-2.0-only
# For `promtool test rules`. The card has 1 GiB, and each series has a sample a minute.
rule_files:
  - ../../../tools/vramtrace/metrics/vramtrace.rules.yml

tests:
  - name: lasting ping-pong fires, and a burst or a trickle does not
    interval: 1m
    input_series:
      - { series: 'vramtrace_device_size_bytes{instance="n",device="lasting"}', values: 1073741824x20 }
      - { series: 'vramtrace_device_size_bytes{instance="n",device="burst"}', values: 1073741824x20 }
      - { series: 'vramtrace_device_size_bytes{instance="n",device="trickle"}', values: 1073741824x20 }
      - series: vramtrace_device_pingpong_bytes_total{instance="n",device="lasting"}
        values: 0+104857600x10 1048576000x9
      - series: vramtrace_device_pingpong_bytes_total{instance="n",device="burst"}
        values: 0x3 9000000000x16
      - series: vramtrace_device_pingpong_bytes_total{instance="n",device="trickle"}
        values: 0+40000000x20
    alert_rule_test:
      - { alertname: VramPingPong, eval_time: 5m, exp_alerts: [] }
      - alertname: VramPingPong
        eval_time: 9m
        exp_alerts:
          - exp_labels: { severity: warning, instance: n, device: lasting }
            exp_annotations:
              summary: Clients of GPU lasting on n keep evicting each other
              description: >-
                100MiB a minute are moved and moved back.
                vramtrace_cgroup_pingpong_bytes_total names the cgroups; limit or protect one with vramctl set.
      - { alertname: VramPingPong, eval_time: 14m, exp_alerts: [] }

  - name: stranded memory fires only if it is much and stays
    interval: 1m
    input_series:
      - { series: 'vramtrace_device_size_bytes{instance="n",device="stays"}', values: 1073741824x20 }
      - { series: 'vramtrace_device_size_bytes{instance="n",device="returns"}', values: 1073741824x20 }
      - { series: 'vramtrace_device_size_bytes{instance="n",device="little"}', values: 1073741824x20 }
      - { series: 'vramtrace_device_stranded_bytes{instance="n",device="stays"}', values: 209715200x10 0x9 }
      - { series: 'vramtrace_device_stranded_bytes{instance="n",device="returns"}', values: 0x3 209715200x3 0x12 }
      - { series: 'vramtrace_device_stranded_bytes{instance="n",device="little"}', values: 40000000x20 }
    alert_rule_test:
      - { alertname: VramStranded, eval_time: 4m, exp_alerts: [] }
      - alertname: VramStranded
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: n, device: stays }
            exp_annotations:
              summary: GPU stays on n has free VRAM that evicted buffers do not return to
              description: >-
                200MiB stay in system memory although they would fit.
                vramtrace_cgroup_stranded_bytes names the cgroups; restart them, or run a kernel with uneviction.
      - { alertname: VramStranded, eval_time: 12m, exp_alerts: [] }

  - name: a failed allocation fires, and one sent to GTT does not
    interval: 1m
    input_series:
      - series: vramtrace_device_limited_allocations_total{instance="n",device="d",outcome="failed"}
        values: 0x4 1x20
      - series: vramtrace_device_limited_allocations_total{instance="n",device="d",outcome="gtt"}
        values: 0+5x25
    alert_rule_test:
      - { alertname: VramLimitFailsAllocations, eval_time: 4m, exp_alerts: [] }
      - alertname: VramLimitFailsAllocations
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: n, device: d, outcome: failed }
            exp_annotations:
              summary: A VRAM limit failed allocations on GPU d of n
              description: >-
                vramtrace_cgroup_limited_allocations_total names the cgroups; raise the limit with vramctl set.
      - { alertname: VramLimitFailsAllocations, eval_time: 20m, exp_alerts: [] }

  - name: a file that is no longer written fires
    interval: 1m
    input_series:
      - { series: 'vramtrace_last_update_timestamp_seconds{instance="n"}', values: 0+60x10 600x10 }
    alert_rule_test:
      - { alertname: VramMetricsStale, eval_time: 14m, exp_alerts: [] }
      - alertname: VramMetricsStale
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, instance: n }
            exp_annotations:
              summary: The VRAM metrics of n are old
              description: vramtrace last wrote them 6m 0s ago, so the other VRAM alerts are blind.
