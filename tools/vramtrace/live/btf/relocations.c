// SPDX-License-Identifier: GPL-2.0-only
/* Picks out the kernel's types that CO-RE needs, for libbpf to search instead of all. */
#include <bpf/btf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel_types.h"

struct extract {
	struct btf *names; /* a copy of ours, for its strings */
	const struct btf *from;
	struct btf *to;
};

static int copy_type(struct extract *extract, __u32 id);

static const char *name_at(const struct extract *extract, __u32 offset)
{
	return btf__name_by_offset(extract->from, offset);
}

/* A struct's members must follow it directly, so their types are copied first. */
static int copy_struct(struct extract *extract, const struct btf_type *type)
{
	int *types = calloc(btf_vlen(type) + 1, sizeof(*types)), id = types ? 0 : -1;
	const struct btf_member *members = btf_members(type);
	const char *name = name_at(extract, type->name_off);

	for (int i = 0; i < btf_vlen(type) && id >= 0; i++)
		if (!members[i].name_off ||
		    btf__find_str(extract->names, name_at(extract, members[i].name_off)) > 0)
			id = types[i] = copy_type(extract, members[i].type);
	if (id >= 0)
		id = (btf_is_union(type) ? btf__add_union : btf__add_struct)(extract->to, name,
									     type->size);
	for (int i = 0; i < btf_vlen(type) && id >= 0; i++)
		if (types[i] && btf__add_field(extract->to, name_at(extract, members[i].name_off),
					       types[i], btf_member_bit_offset(type, i),
					       btf_member_bitfield_size(type, i)))
			id = -1;
	free(types);
	return id;
}

/* Returns the copy's id, or a negative errno. Relocations do not care what a pointer points to. */
static int copy_type(struct extract *extract, __u32 id)
{
	const struct btf_type *type = btf__type_by_id(extract->from, id);
	int element, index;

	while (btf_is_mod(type) || btf_is_typedef(type))
		type = btf__type_by_id(extract->from, type->type);
	if (btf_is_ptr(type))
		return btf__add_ptr(extract->to, 0);
	if (btf_is_composite(type))
		return copy_struct(extract, type);
	if (!btf_is_array(type))
		return btf__add_type(extract->to, extract->from, type);
	element = copy_type(extract, btf_array(type)->type);
	index = copy_type(extract, btf_array(type)->index_type);
	return btf__add_array(extract->to, index, element, btf_array(type)->nelems);
}

static int copy_named_structs(struct extract *extract, const struct btf *from)
{
	__u32 end = btf__type_cnt(from);

	extract->from = from;
	for (__u32 id = first_own_type(from); id < end; id++) {
		const struct btf_type *type = btf__type_by_id(from, id);

		if (btf_is_struct(type) && type->name_off &&
		    btf__find_str(extract->names, name_at(extract, type->name_off)) > 0 &&
		    copy_struct(extract, type) < 0)
			return -EINVAL;
	}
	return 0;
}

/* "pt_regs___x86" stands for the kernel's "pt_regs". */
static struct btf *list_names(const struct btf *ours)
{
	__u32 size;
	const void *raw = btf__raw_data(ours, &size);
	struct btf *names = raw ? btf__new(raw, size) : NULL;

	for (__u32 id = 1; names && id < btf__type_cnt(ours); id++) {
		const char *name = btf__name_by_offset(ours, btf__type_by_id(ours, id)->name_off);
		const char *flavour = strstr(name, "___");
		char stem[128];

		if (flavour) {
			snprintf(stem, sizeof(stem), "%.*s", (int)(flavour - name), name);
			btf__add_str(names, stem);
		}
	}
	return names;
}

int kernel_types_extract(const struct kernel_types *types, const struct btf *ours, int fd)
{
	struct extract extract = { .names = list_names(ours), .to = btf__new_empty() };
	int err = extract.names && extract.to ? 0 : -ENOMEM;
	const void *raw;
	__u32 size;

	for (int i = 0; i < TYPE_SOURCES && !err; i++)
		if (types->btfs[i])
			err = copy_named_structs(&extract, types->btfs[i]);
	if (!err && (!(raw = btf__raw_data(extract.to, &size)) || write(fd, raw, size) != size))
		err = -EIO;
	btf__free(extract.to);
	btf__free(extract.names);
	return err;
}
