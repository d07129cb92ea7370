// SPDX-License-Identifier: GPL-2.0-only
/* Real programs send no work packets, so debugfs can assign a load to a process's jobs. */
#include <linux/debugfs.h>

#include "softgpu.h"

#define MAX_MICROSECONDS (60 * USEC_PER_SEC)

static struct softgpu_load *find_load(struct softgpu *gpu, const char *who)
{
	for (int i = 0; i < SOFTGPU_MAX_LOADS; i++)
		if (!strcmp(gpu->loads[i].who, who))
			return &gpu->loads[i];
	return NULL;
}

/* A load for the process's id comes before one for its name. */
static struct softgpu_load *load_of(struct softgpu *gpu, const struct amdgpu_task_info *task)
{
	struct softgpu_load *load;
	char id[TASK_COMM_LEN];

	snprintf(id, sizeof(id), "%d", task->tgid);
	load = find_load(gpu, id);
	if (!load && task->process_name[0])
		load = find_load(gpu, task->process_name);
	return load;
}

void softgpu_charge_load(struct softgpu_access *access)
{
	struct softgpu *gpu = access->engine->gpu;
	struct amdgpu_task_info *task = amdgpu_vm_get_task_info_pasid(gpu->adev, access->pasid);
	u64 before = access->cost_ps, in_vram, in_system;
	struct softgpu_load *load;

	if (!task)
		return;

	guard(spinlock)(&gpu->loads_lock);
	load = load_of(gpu, task);
	amdgpu_vm_put_task_info(task);
	if (!load)
		return;

	softgpu_charge_time(access, load->microseconds);
	softgpu_estimate_mapped(access, &in_vram, &in_system);
	softgpu_charge_bytes(access, in_vram * load->percent / 100, true);
	softgpu_charge_bytes(access, in_system * load->percent / 100, false);
	load->jobs++;
	load->busy_ns += (access->cost_ps - before) / PSEC_PER_NSEC;
}

static int loads_show(struct seq_file *out, void *unused)
{
	struct softgpu *gpu = out->private;

	guard(spinlock)(&gpu->loads_lock);
	for (struct softgpu_load *load = gpu->loads; load < gpu->loads + SOFTGPU_MAX_LOADS; load++)
		if (load->who[0])
			seq_printf(out, "%s %u %u %llu %llu\n", load->who, load->microseconds,
				   load->percent, load->jobs, load->busy_ns);
	return 0;
}

/* From the end, because a name can hold spaces. */
static int cut_last_number(char *line, u32 most, u32 *number)
{
	char *space = strrchr(strim(line), ' ');

	if (!space || kstrtou32(space + 1, 10, number) || *number > most)
		return -EINVAL;
	*space = '\0';
	return 0;
}

/* Takes "WHO MICROSECONDS PERCENT". Two zeros remove the load. */
static ssize_t loads_write(struct file *file, const char __user *text, size_t size, loff_t *pos)
{
	struct softgpu *gpu = file_inode(file)->i_private;
	struct softgpu_load wanted = {}, *load;
	char line[64] = "";

	if (size >= sizeof(line))
		return -EINVAL;
	if (copy_from_user(line, text, size))
		return -EFAULT;
	if (cut_last_number(line, 100, &wanted.percent) ||
	    cut_last_number(line, MAX_MICROSECONDS, &wanted.microseconds) ||
	    strscpy(wanted.who, strim(line)) <= 0)
		return -EINVAL;

	guard(spinlock)(&gpu->loads_lock);
	load = find_load(gpu, wanted.who);
	if (!wanted.microseconds && !wanted.percent) {
		if (load)
			load->who[0] = '\0';
		return size;
	}

	load = load ?: find_load(gpu, "");
	if (!load)
		return -ENOSPC;
	*load = wanted;
	return size;
}

DEFINE_SHOW_STORE_ATTRIBUTE(loads);

void softgpu_loads_init(struct softgpu *gpu, struct dentry *dir)
{
	spin_lock_init(&gpu->loads_lock);
	debugfs_create_file("loads", 0600, dir, gpu, &loads_fops);
}
