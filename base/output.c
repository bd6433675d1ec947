#include "base/output.h"

#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* On the heap, since a loop over many inputs releases the arena. */
typedef struct Input {
  struct Input *next;
  dev_t device;
  ino_t inode;
  char path[];
} Input;

enum { BUCKETS = 4096 };

static bool protecting;
static Input *inputs[BUCKETS];
static const char *kept_folder, *kept_prefix;

void protect_inputs(void) { protecting = true; }

const char *input_at(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0) return NULL;
  for (const Input *input = inputs[status.st_ino % BUCKETS]; input; input = input->next)
    if (input->device == status.st_dev && input->inode == status.st_ino) return input->path;
  return NULL;
}

void note_input(const char *path) {
  struct stat status;
  /* A terminal or a pipe loses nothing by being both read and written. */
  if (!protecting || stat(path, &status) != 0 || !S_ISREG(status.st_mode) || input_at(path)) return;
  const size_t bytes = strlen(path) + 1;
  Input *const input = heap_zeroed(1, sizeof *input + bytes);
  Input **const bucket = &inputs[status.st_ino % BUCKETS];
  *input = (Input){.next = *bucket, .device = status.st_dev, .inode = status.st_ino};
  memcpy(input->path, path, bytes);
  *bucket = input;
}

void note_input_folders(const char *parent, const char *prefix) {
  kept_folder = parent;
  kept_prefix = prefix;
}

static bool is_in_input_folder(const char *path) {
  char target[PATH_MAX], parent[PATH_MAX];
  if (!kept_folder || !realpath(path, target) || !realpath(kept_folder, parent)) return false;
  const char *const folder = directory_name(target);
  return equal(directory_name(folder), parent) && starts_with(base_name(folder), kept_prefix);
}

void check_output(const char *option, const char *path) {
  const char *error = NULL;
  if (is_in_input_folder(path))
    fatal("%s %s would replace a part of the input %s", option, printable(path),
          printable(kept_folder));
  if (is_directory(path)) fatal("%s %s: this is a folder", option, printable(path));
  if (!is_directory(directory_name(path)))
    fatal("%s %s: there is no such folder", option, printable(path));
  if (!can_write(path, &error)) fatal("%s: %s", option, error);
}

static void check_writable(const char *option, const char *folder) {
  const char *error = NULL;
  if (!can_write(format("%s/.protocheck", folder), &error))
    fatal("%s: cannot write in %s: %s", option, printable(folder), strerror(errno));
}

/* Checks the entries with the prefix, and all that is in those of them that are folders. */
static void check_entries(const char *option, const char *folder, const char *prefix) {
  DIR *const listing = opendir(folder);
  if (!listing) return;
  Strings paths = {0};
  for (const struct dirent *entry; (entry = readdir(listing));)
    if (starts_with(entry->d_name, prefix)) PUSH(paths, format("%s/%s", folder, entry->d_name));
  closedir(listing);
  EACH (i, paths.count) {
    const char *const path = paths.items[i], *const input = input_at(path);
    if (input)
      fatal("%s: %s could be replaced, and it is the input %s", option, printable(path),
            printable(input));
    if (!*prefix || !is_directory(path)) continue;
    check_writable(option, path);
    check_entries(option, path, "");
  }
}

void check_output_folder(const char *option, const char *folder, const char *prefix) {
  if (!*folder) fatal("%s needs a folder", option);
  const char *existing = folder;
  struct stat status;
  while (lstat(existing, &status) != 0) {
    if (errno != ENOENT || equal(existing, directory_name(existing)))
      fatal("%s: cannot create %s: %s", option, printable(folder), strerror(errno));
    existing = directory_name(existing);
  }
  if (!is_directory(existing))
    fatal("%s: cannot create %s: %s is not a folder", option, printable(folder),
          printable(existing));
  check_writable(option, existing);
  check_entries(option, folder, prefix);
}
