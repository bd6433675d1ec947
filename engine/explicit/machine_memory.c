#include "engine/explicit/machine_memory.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The files of one version of control groups. */
typedef struct {
  const char *file_system, *usual_mount;
  const char *controller; /* NULL where there is one hierarchy for all. */
  const char *limits[2], *usage, *cached[2];
} GroupFiles;

/* Past memory.high a process is not killed, but slowed until it hardly moves. */
static const GroupFiles version_2 = {.file_system = "cgroup2",
                                     .usual_mount = "/sys/fs/cgroup",
                                     .limits = {"memory.max", "memory.high"},
                                     .usage = "memory.current",
                                     .cached = {"active_file ", "inactive_file "}};

static const GroupFiles version_1 = {.file_system = "cgroup",
                                     .usual_mount = "/sys/fs/cgroup/memory",
                                     .controller = "memory",
                                     .limits = {"memory.limit_in_bytes"},
                                     .usage = "memory.usage_in_bytes",
                                     .cached = {"total_active_file ", "total_inactive_file "}};

static uint64_t least(uint64_t left, uint64_t right) { return left < right ? left : right; }
static uint64_t less(uint64_t from, uint64_t amount) { return from > amount ? from - amount : 0; }

static FILE *open_in(const char *folder, const char *name) {
  char path[PATH_MAX];
  const int length = snprintf(path, sizeof path, "%s/%s", folder, name);
  return length < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* The number after `label` at the start of a line. */
static uint64_t read_number(const char *folder, const char *name, const char *label,
                            uint64_t fallback) {
  FILE *const file = name ? open_in(folder, name) : NULL;
  if (!file) return fallback;
  uint64_t number = fallback;
  char line[256];
  while (fgets(line, sizeof line, file)) {
    if (!starts_with(line, label)) continue;
    char *end;
    const uint64_t parsed = strtoull(line + strlen(label), &end, 10);
    if (end != line + strlen(label)) number = parsed;
    break;
  }
  fclose(file);
  return number;
}

/* Whether a list such as "cpu,memory" has the word. */
static bool lists(const char *list, const char *word) {
  for (;; list++) {
    const size_t length = strcspn(list, ",");
    if (length == strlen(word) && starts_with(list, word)) return true;
    list += length;
    if (!*list) return false;
  }
}

/* The least room in a control group and its ancestors. Cached files can be evicted. */
static uint64_t room_below(const char *root, const char *mount, const char *group,
                           const GroupFiles *files) {
  char folder[PATH_MAX];
  const size_t top = strlen(root) + strlen(mount);
  if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, group) >= (int)sizeof folder)
    return UINT64_MAX;
  for (uint64_t room = UINT64_MAX;;) {
    const uint64_t limit = least(read_number(folder, files->limits[0], "", UINT64_MAX),
                                 read_number(folder, files->limits[1], "", UINT64_MAX));
    if (limit < UINT64_MAX / 4) {
      const uint64_t cached = read_number(folder, "memory.stat", files->cached[0], 0) +
                              read_number(folder, "memory.stat", files->cached[1], 0);
      room = least(room, less(limit, less(read_number(folder, files->usage, "", 0), cached)));
    }
    char *const slash = strrchr(folder + top, '/');
    if (!slash) return room;
    *slash = '\0';
  }
}

/* A line of mountinfo gives the part of the hierarchy that is mounted, and where. With
       36 25 0:31 /docker/1 /sys/fs/cgroup/cpu,memory rw shared:9 - cgroup cgroup rw,cpu,memory
   the group /docker/1/job is the folder /sys/fs/cgroup/cpu,memory/job. */
static bool room_at_mount(const char *root, const char *line, const char *group,
                          const GroupFiles *files, uint64_t *room) {
  char part[1024], mount[1024], type[16], options[256];
  const char *const tail = strstr(line, " - ");
  if (!tail || sscanf(tail, " - %15s %*s %255s", type, options) != 2 ||
      !equal(type, files->file_system) ||
      (files->controller && !lists(options, files->controller)) ||
      sscanf(line, "%*s %*s %*s %1023s %1023s", part, mount) != 2)
    return false;
  const size_t skipped = equal(part, "/") ? 0 : strlen(part);
  if (!starts_with(group, part) || (group[skipped] && group[skipped] != '/')) return false;
  *room = least(*room, room_below(root, mount, group + skipped, files));
  return true;
}

static uint64_t group_room(const char *root, const char *group, const GroupFiles *files) {
  uint64_t room = UINT64_MAX;
  bool mounted = false;
  FILE *const mounts = open_in(root, "proc/self/mountinfo");
  char line[PATH_MAX];
  while (mounts && fgets(line, sizeof line, mounts))
    mounted |= room_at_mount(root, line, group, files, &room);
  if (mounts) fclose(mounts);
  return mounted ? room : room_below(root, files->usual_mount, group, files);
}

uint64_t available_memory(const char *root) {
  uint64_t room = read_number(root, "proc/meminfo", "MemAvailable:", UINT64_MAX / 1024) * 1024;
  FILE *const groups = open_in(root, "proc/self/cgroup");
  if (!groups) return room;
  /* Lines such as "0::/user/job" and "4:cpu,memory:/job". */
  for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
    line[strcspn(line, "\n")] = '\0';
    char *group = line;
    strsep(&group, ":");
    const char *const controllers = strsep(&group, ":");
    if (!group) continue;
    if (!*controllers) room = least(room, group_room(root, group, &version_2));
    if (lists(controllers, version_1.controller))
      room = least(room, group_room(root, group, &version_1));
  }
  fclose(groups);
  return room;
}
