# SPDX-License-Identifier: GPL-2.0-only
# Pairs the files KERNEL/GROUP/NAME.json into [{ group, name, stock, patched }].

def results:
	[inputs as $run | input_filename | split("/")[-3:]
		| { group: .[1], name: (.[2] | rtrimstr(".json")), (.[0]): $run }]
	| group_by([.group, .name]) | map(add);

def workloads: map(select(.group == "plain" or .group == "low" or .name == "full-size"));

def title: .name + if .group == "low" then " (dmem.low)" else "" end;

# The bound knows nothing of the BAR.
def has_bound: .name != "small-bar";

# A client that follows its budget does other work on each kernel. In protected-idle, stock is
# faster only because it breaks dmem.low.
def has_same_work: .name | startswith("budget") or . == "protected-idle" | not;
