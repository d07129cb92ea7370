/* SPDX-License-Identifier: GPL-2.0-only */
/* What hooks.patch calls from amdgpu */
#ifndef SOFTGPU_HOOKS_H
#define SOFTGPU_HOOKS_H

#include <linux/pci.h>

struct amdgpu_device;
struct amdgpu_ring;

/* The vendor and device ids change at probe, so go by what stays. */
static inline bool softgpu_present(const struct pci_dev *pdev)
{
	return pdev->subsystem_vendor == PCI_SUBVENDOR_ID_REDHAT_QUMRANET &&
	       pdev->class >> 8 == PCI_CLASS_MEMORY_RAM;
}

extern const struct kfd2kgd_calls softgpu_kfd2kgd;

int softgpu_set_ip_blocks(struct amdgpu_device *adev);
void softgpu_drain(struct amdgpu_ring *ring);
bool softgpu_fails_table_clear(struct amdgpu_device *adev);

#endif
