# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramload
vramload_SRCS := $(wildcard tools/vramload/*.c)
vramload_PKGS := inih json-c libdrm libdrm_amdgpu

INSTALL_DATA += $(addsuffix :share/unevict/scenarios,$(wildcard tests/scenarios/*.ini))
INSTALL_DATA += $(addsuffix :share/unevict/scenarios/timed,$(wildcard tests/scenarios/timed/*.ini))

vramload_model := $(wildcard tools/vramload/parse_*.c) \
	$(addprefix tools/vramload/,bound.c frame_log.c gate.c generate.c generate_load.c ideal.c \
	model.c reads.c scenario.c shares.c verdict.c world.c)
unit-vramload-parser_SRCS := $(vramload_model)
unit-vramload-parser_PKGS := inih
unit-vramload-judge_SRCS := $(vramload_model)
unit-vramload-judge_PKGS := inih
unit-vramload-load_SRCS := $(vramload_model)
unit-vramload-load_PKGS := inih
