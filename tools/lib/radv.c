// SPDX-License-Identifier: GPL-2.0-only
#include "radv.h"

#include <fcntl.h>
#include <glob.h>
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernfile.h"

#define LIBRARY "libvulkan_radeon"
/* The patches add this to what RADV_DEBUG=info prints, so it survives stripping. */
#define PATCHED_MARK "has_vram_residency"
#define MANIFESTS "/vulkan/icd.d/*.json"
#define LIBRARY_DIRS "/usr/local/lib*:/usr/local/lib/*-linux-gnu*:/usr/lib*:/usr/lib/*-linux-gnu*"

typedef void file_visitor(const char *path, struct radv_drivers *drivers);

/* Visits each file that matches an entry of the colon-separated @list followed by @suffix. */
static void search(const char *list, const char *suffix, file_visitor *visit,
		   struct radv_drivers *drivers)
{
	while (list && *list) {
		int length = (int)strcspn(list, ":");
		char pattern[PATH_MAX];
		struct stat status;
		glob_t found;

		snprintf(pattern, sizeof(pattern), "%.*s%s", length, list, suffix);
		list += length + !!list[length];
		if (!length || glob(pattern, 0, NULL, &found))
			continue;
		for (size_t i = 0; i < found.gl_pathc; i++)
			if (!stat(found.gl_pathv[i], &status) && S_ISREG(status.st_mode))
				visit(found.gl_pathv[i], drivers);
		globfree(&found);
	}
}

/* Returns whether the file could be read. */
static bool read_mark(struct radv_driver *driver)
{
	int fd = open(driver->library, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	void *bytes = MAP_FAILED;
	struct stat status;

	if (fd < 0)
		return false;
	if (!fstat(fd, &status))
		bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	if (bytes == MAP_FAILED)
		return false;

	driver->patched = memmem(bytes, status.st_size, PATCHED_MARK, strlen(PATCHED_MARK));
	munmap(bytes, status.st_size);
	return true;
}

static void add_library(const char *path, struct radv_drivers *drivers)
{
	struct radv_driver *driver = &drivers->items[drivers->count];

	if (drivers->count == RADV_DRIVERS_MAX || !realpath(path, driver->library))
		return;
	for (size_t i = 0; i < drivers->count; i++)
		if (!strcmp(drivers->items[i].library, driver->library))
			return;
	drivers->count += read_mark(driver);
}

/* @library is absolute, relative to its manifest, or a name for the dynamic linker. */
static void locate_library(const char *manifest, const char *library, struct radv_drivers *drivers)
{
	const char *slash = strrchr(manifest, '/');
	size_t before = drivers->count;
	char path[PATH_MAX];

	if (strchr(library, '/')) {
		int length = slash && *library != '/' ? (int)(slash + 1 - manifest) : 0;

		snprintf(path, sizeof(path), "%.*s%s", length, manifest, library);
		add_library(path, drivers);
		return;
	}
	snprintf(path, sizeof(path), "/%s", library);
	search(getenv("LD_LIBRARY_PATH"), path, add_library, drivers);
	if (drivers->count == before)
		search(LIBRARY_DIRS, path, add_library, drivers);
}

static void read_manifest(const char *path, struct radv_drivers *drivers)
{
	struct json_object *manifest = json_object_from_file(path), *library;

	if (!json_pointer_get(manifest, "/ICD/library_path", &library) &&
	    json_object_is_type(library, json_type_string) &&
	    strstr(json_object_get_string(library), LIBRARY))
		locate_library(path, json_object_get_string(library), drivers);
	json_object_put(manifest);
}

static const char *variable_or(const char *name, const char *fallback)
{
	const char *value = getenv(name);

	return value && *value ? value : fallback;
}

/* An entry of @list is a manifest, or a directory of them. */
static void search_named(const char *list, struct radv_drivers *drivers)
{
	search(list, "", read_manifest, drivers);
	search(list, "/*.json", read_manifest, drivers);
}

static void search_home(const char *variable, const char *fallback, struct radv_drivers *drivers)
{
	char dir[PATH_MAX];

	if (!path_join(dir, variable_or("HOME", ""), fallback))
		search(variable_or(variable, dir), MANIFESTS, read_manifest, drivers);
}

void radv_find(struct radv_drivers *drivers)
{
	const char *only = variable_or("VK_DRIVER_FILES", variable_or("VK_ICD_FILENAMES", NULL));

	drivers->count = 0;
	if (only) {
		search_named(only, drivers);
		return;
	}

	search_named(getenv("VK_ADD_DRIVER_FILES"), drivers);
	search_home("XDG_CONFIG_HOME", ".config", drivers);
	search(variable_or("XDG_CONFIG_DIRS", "/etc/xdg"), MANIFESTS, read_manifest, drivers);
	/* NixOS builds its loader to look in the last two. */
	search("/etc:/run/opengl-driver/share:/run/opengl-driver-32/share", MANIFESTS,
	       read_manifest, drivers);
	search_home("XDG_DATA_HOME", ".local/share", drivers);
	search(variable_or("XDG_DATA_DIRS", "/usr/local/share:/usr/share"), MANIFESTS,
	       read_manifest, drivers);
}
