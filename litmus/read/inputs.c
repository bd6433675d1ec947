#include "litmus/read/inputs.h"

#include "base/bundled.h"
#include "base/files.h"
#include "base/output.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_INDEX_DEPTH = 16, MAX_LISTED = 1000000 };

static const char extension[] = ".litmus";
static const char *const sets[] = {"suite", "programs"};

Strings bundled_litmus_names(const char *set) {
  Strings names = {0};
  const char *const folder = format("litmus/%s/", set);
  EACH (i, bundled_file_count) {
    if (!starts_with(bundled_files[i].path, folder)) continue;
    const char *const file = base_name(bundled_files[i].path);
    PUSH(names, substring(file, strlen(file) - strlen(extension)));
  }
  return names;
}

static bool exists(const char *path) { return lstat(path, &(struct stat){0}) == 0; }

static int by_name(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

/* A folder that cannot be listed stays in the list, so that loading it reports the cause. */
static void add_folder(Strings *paths, const char *folder) {
  struct dirent **entries = NULL;
  const int count = scandir(folder, &entries, NULL, by_name);
  if (count < 0) PUSH(*paths, folder);
  EACH (i, count) {
    const char *const name = entries[i]->d_name;
    const char *const path = format("%s%s%s", folder, ends_with(folder, "/") ? "" : "/", name);
    struct stat status;
    if (name[0] != '.' && lstat(path, &status) == 0) {
      if (S_ISDIR(status.st_mode))
        add_folder(paths, path);
      else if (ends_with(name, extension))
        PUSH(*paths, path);
    }
    free(entries[i]);
  }
  free(entries);
}

static void add_path(Strings *paths, const char *path, int depth);

/* An index, such as @all, lists paths from its own folder, one a line. */
static void add_index(Strings *paths, const char *index, int depth) {
  const char *error = NULL;
  const Source *const source = source_read(index, &error);
  if (!source) fatal("%s", error);
  Place line = {.source = source, .line = 1};
  for (; (size_t)line.offset < source->length; line.line++) {
    const char *const start = source->text + line.offset;
    const char *const first = start + strspn(start, " \t");
    size_t length = strcspn(first, "\n");
    line.offset = (int)(first + length + 1 - source->text);
    while (length && strchr(" \t", first[length - 1])) length--;
    if (!length || strchr("#%", *first)) continue;
    const char *const name = substring(first, length);
    const char *const path = *name == '/' ? name : format("%s/%s", directory_name(index), name);
    if (!exists(path)) fatal("%s: error: there is no file %s", place_name(line), printable(path));
    if (depth == MAX_INDEX_DEPTH || paths->count > MAX_LISTED)
      fatal("%s: error: this index includes itself, or far too much", place_name(line));
    add_path(paths, path, depth + 1);
  }
}

static void add_path(Strings *paths, const char *path, int depth) {
  const int before = paths->count;
  if (is_directory(path))
    add_folder(paths, path);
  else if (*base_name(path) == '@' && !ends_with(path, extension))
    add_index(paths, path, depth);
  else
    PUSH(*paths, path);
  if (paths->count == before && !depth)
    fatal("%s: no %s file in this %s", printable(path), extension,
          is_directory(path) ? "folder" : "index");
}

static void add_set(Strings *paths, const char *set) {
  const Strings names = bundled_litmus_names(set);
  EACH (i, names.count) PUSH(*paths, format("%s:%s", set, names.items[i]));
}

int64_t random_number(const char *path) {
  static const char prefix[] = "random:";
  int64_t number = 0;
  return starts_with(path, prefix) && !exists(path) &&
                 parse_integer(path + strlen(prefix), 0, INT64_MAX, &number)
             ? number
             : -1;
}

Strings litmus_paths(const char *const *operands, int count) {
  Strings paths = {0};
  if (!count) add_set(&paths, sets[0]);
  EACH (i, count) {
    if (!exists(operands[i]) && (equal(operands[i], sets[0]) || equal(operands[i], sets[1])))
      add_set(&paths, operands[i]);
    else
      add_path(&paths, operands[i], 0);
  }
  EACH (i, paths.count) note_input(paths.items[i]);
  return paths;
}

static const Source *bundled_test(const char *wanted, const char **error) {
  Strings all = {0};
  EACH (set, COUNT_OF(sets)) {
    const Strings names = bundled_litmus_names(sets[set]);
    EACH (i, names.count) {
      const char *const name = names.items[i];
      PUSH(all, name);
      if (!equal(wanted, name) && !equal(wanted, format("%s:%s", sets[set], name))) continue;
      const BundledFile *const file =
          bundled_file(format("litmus/%s/%s%s", sets[set], name, extension));
      return source_decode(file->path, file->bytes, file->size, error);
    }
  }
  *error = format("%s: no such file or bundled test; %s", printable(wanted),
                  suggest(wanted, &all, "`protocheck litmus --list` names the bundled ones"));
  return NULL;
}

const LitmusTest *litmus_load(const char *path, const char **error) {
  const bool is_file = exists(path) || errno != ENOENT;
  const Source *const source = is_file ? source_read(path, error) : bundled_test(path, error);
  if (!source) return NULL;
  Diagnostics diagnostics = {0};
  const LitmusTest *const test = litmus_read(source, &diagnostics);
  if (!test) *error = substring(diagnostics.text.bytes, diagnostics.text.length - 1);
  return test;
}
