# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramload
vramload_SRCS := $(call sources_in,tools/vramload) $(addprefix tools/amdgpu/,kfd.c query.c queue.c reads.c)
vramload_PKGS := inih libdrm libdrm_amdgpu

# Only the lab's scenarios have ROCm clients, so libhsakmt is optional. HSAKMT= leaves it out.
HSAKMT ?= $(shell $(PKG_CONFIG) --exists libhsakmt 2>/dev/null && echo libhsakmt)
vramload_SRCS += $(if $(HSAKMT),tools/amdgpu/rocm.c)
vramload_PKGS += $(HSAKMT)

INSTALL_DATA += $(addsuffix :share/unevict/scenarios,$(wildcard scenarios/*.ini))
INSTALL_DATA += $(addsuffix :share/unevict/scenarios/timed,$(wildcard scenarios/timed/*.ini))
INSTALL_DATA += $(addsuffix :share/unevict/scenarios/rocm,$(wildcard scenarios/rocm/*.ini))

vramload_model := $(call sources_in,tools/vramload/scenario tools/vramload/reference) \
	tools/amdgpu/reads.c
unit-vramload-parser_SRCS := $(vramload_model)
unit-vramload-parser_PKGS := inih
unit-vramload-judge_SRCS := $(vramload_model)
unit-vramload-judge_PKGS := inih
unit-vramload-packets_SRCS := tools/amdgpu/reads.c
unit-vramload-survey_SRCS := $(vramload_model) \
	$(addprefix tools/vramload/survey/,counters.c plan.c privacy.c workloads.c)
unit-vramload-survey_PKGS := inih
unit-vramload-load_SRCS := $(vramload_model)
unit-vramload-load_PKGS := inih
