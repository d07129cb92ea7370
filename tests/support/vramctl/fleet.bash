# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034,SC2154
# Part of tests/guest/vramctl/systemd.sh: the metrics' unit, node_exporter and Prometheus, on the guest's loopback.

PROM=/run/vramtrace/vram.prom

cp "$ROOT/build/bin/vramtrace" "$RUN"
echo 'VRAMTRACE_METRICS_OPTIONS=1s' >/etc/default/vramtrace
succeeds "the unit starts" systemctl start vramtrace-metrics.service
await 60 test -f "$PROM" || bail "no metrics: $(journalctl -u vramtrace-metrics | tail)"
like "it runs as no one, with no capability, under a filter" \
	"$(<"/proc/$(systemctl show -P MainPID vramtrace-metrics)/status")" \
	'Uid:.6[0-9]{4}.*CapPrm:.0{16}.CapEff:.0{16}.*CapAmb:.0{16}.NoNewPrivs:.1.Seccomp:.2'

start capped vramctl run --max 35M -- tenant 16
capped=${group[capped]}
eventually "the limit holds" holds capped 8
eventually "allocations that it sent to GTT are counted" exported limited_allocations_total "$capped" '== 8' 'outcome="gtt"'
vramctl set "$capped" --max 19M >/dev/null
eventually "lowering it counts evictions with that cause" exported evictions_total "$capped" '== 4' 'cause="cgroup"'
check "and their bytes as moved" exported moved_bytes_total "$capped" "== $((16 * MIB))"
check "what a limit keeps out is not stranded" exported stranded_bytes '' '== 0'

# Page tables cannot go to GTT.
mkdir "$CG/starved"
echo "drm/$GPU/vram 0" >"$CG/starved/dmem.max"
refuses "a limit without room for page tables fails a client" 'cannot open the GPU' eval '(within /starved tenant 1)'
eventually "which is counted" exported limited_allocations_total /starved '> 0' 'outcome="failed"'

mkdir "$CG/"$'say "\\n" \e\xff'
echo "drm/$GPU/vram $MIB" >"$CG/"$'say "\\n" \e\xff'/dmem.max
eventually "an odd name is quoted" exported limit_bytes '/say \"\\n\" \\x1b\\xff' "== $MIB"
succeeds "promtool accepts the metrics" "$PROMETHEUS/promtool" check metrics <"$PROM"

mkdir textfile
ln -s "$PROM" textfile/
cat >prometheus.yml <<-EOF
	global: { scrape_interval: 2s, evaluation_interval: 2s }
	rule_files: [ "$ROOT/tools/vramtrace/metrics/vramtrace.rules.yml" ]
	scrape_configs: [ { job_name: node, static_configs: [ targets: [ "127.0.0.1:9100" ] ] } ]
EOF
"$NODE_EXPORTER/prometheus-node-exporter" --web.listen-address=127.0.0.1:9100 \
	--collector.disable-defaults --collector.textfile --collector.textfile.directory=textfile &>node.err &
servers=($!)
"$PROMETHEUS/prometheus" --web.listen-address=127.0.0.1:9090 --config.file=prometheus.yml \
	--storage.tsdb.path=data &>prometheus.err &
servers+=($!)

# answers QUERY VALUE
answers() {
	[[ $(curl -qsS --noproxy '*' --data-urlencode "query=$1" http://127.0.0.1:9090/api/v1/query 2>&1) == *",\"$2\"]}]"* ]] ||
		! pause 3
}
PATIENCE=60
dmem "$capped" current
eventually "Prometheus has the cgroup's dmem.current" answers "vramtrace_cgroup_resident_bytes{cgroup=\"$capped\"}" "$bytes"
check "its limit" answers "vramtrace_cgroup_limit_bytes{cgroup=\"$capped\"}" $((19 * MIB))
check "and its evicted bytes" answers "vramtrace_cgroup_evicted_bytes{cgroup=\"$capped\"}" $((48 * MIB))
check "node_exporter had no error, and no event was lost" answers 'node_textfile_scrape_error + vramtrace_lost_events_total' 0
(within /starved tenant 1) 2>/dev/null
eventually "a failed allocation fires its alert" answers 'ALERTS{alertname="VramLimitFailsAllocations",alertstate="firing"}' 1

stop capped
eventually "a dead cgroup's series leave Prometheus" answers "absent({cgroup=\"$capped\"})" 1
kill "${servers[@]}"
systemctl stop vramtrace-metrics.service
is "the unit stops cleanly" "$(systemctl show -P Result vramtrace-metrics)" success
check "and takes its file along" test ! -e "$PROM"
