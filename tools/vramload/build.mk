# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramload
vramload_SRCS := $(call sources_in,tools/vramload) $(addprefix tools/amdgpu/,query.c queue.c reads.c)
vramload_PKGS := inih libdrm libdrm_amdgpu

INSTALL_DATA += $(addsuffix :share/unevict/scenarios,$(wildcard scenarios/*.ini))
INSTALL_DATA += $(addsuffix :share/unevict/scenarios/timed,$(wildcard scenarios/timed/*.ini))

vramload_model := $(call sources_in,tools/vramload/scenario tools/vramload/reference) \
	tools/amdgpu/reads.c
unit-vramload-parser_SRCS := $(vramload_model)
unit-vramload-parser_PKGS := inih
unit-vramload-judge_SRCS := $(vramload_model)
unit-vramload-judge_PKGS := inih
unit-vramload-load_SRCS := $(vramload_model)
unit-vramload-load_PKGS := inih
