#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The lint of includes accepts the design's direction, and refuses every way around it.
. "$(dirname "$0")/../../lib.sh"

cd "$TMP" || exit
mkdir -p tools/{lib,new} tools/vramtrace/{model,live/btf}
touch tools/lib/units.h tools/vramtrace/{model/model.h,live/session.h}

# lint FILE HEADER...
lint() {
	printf '#include %s\n' "${@:2}" >"tools/$1"
	"$ROOT/tests/lint-includes" "tools/$1"
}

succeeds 'a source may include the model, its own folder and libraries' lint vramtrace/live/btf/a.c \
	'"vramtrace/model/model.h"' '"vramtrace/live/session.h"' '"lib/units.h"' '<stdio.h>'
refuses 'the model may not include a source' 'a.c:2: tools/vramtrace/model may not include .*/session.h' \
	lint vramtrace/model/a.c '"model.h"' '"vramtrace/live/session.h"'
refuses '... in angle brackets' 'may not include' lint vramtrace/model/a.c '<vramtrace/live/session.h>'
refuses '... by its path from the root' 'may not include' lint vramtrace/model/a.c '"tools/vramtrace/live/session.h"'
refuses '... or by a relative path' "without '\.\.'" lint vramtrace/model/a.c '"../live/session.h"'
refuses 'the library may not include a tool' 'tools/lib may not' lint lib/a.c '"vramtrace/model/model.h"'
refuses 'a new folder needs a rule' 'no rule' lint new/a.c '<stdio.h>'
refuses 'a missing file is named' 'nonesuch.c: no such file' "$ROOT/tests/lint-includes" tools/lib/nonesuch.c

cd "$ROOT" || exit
run make -n lint FILES=tools/lib/util.h
like 'make lint runs it' "$out" 'tests/lint-includes tools/lib/util.h'
finish
