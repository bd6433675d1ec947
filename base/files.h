/* Files and folders. A function that fails sets `error` to a message that names the path. */
#pragma once

#include "base/text.h"

#include <stdio.h>

/* The bytes of a file, with a NUL added; NULL if unreadable or longer than `limit`. The file
   becomes an input (see output.h). While it waits for a pipe, it calls stop_if_asked. */
const char *read_file(const char *path, size_t limit, size_t *size, const char **error);
/* The same for a file that is ours to replace. */
const char *read_own_file(const char *path, size_t limit, size_t *size, const char **error);

/* A file that appears whole or not at all, at the end of any symbolic links. A device, a pipe or an
   open descriptor such as /dev/stdout is written in place. An input is refused. */
typedef struct {
  FILE *stream;
  const char *path, *target, *temporary;
} AtomicFile;

bool atomic_open(AtomicFile *file, const char *path, const char **error);
/* Checks every write to the stream, syncs and renames. On failure the old file is untouched. */
bool atomic_commit(AtomicFile *file, const char **error);
void atomic_abandon(AtomicFile *file);
bool write_file(const char *path, const char *bytes, size_t size, const char **error);
/* Whether atomic_open would succeed. It changes nothing, and does not open a pipe. */
bool can_write(const char *path, const char **error);

bool is_directory(const char *path);
bool is_regular_file(const char *path);
bool make_directories(const char *path, const char **error);
/* The folders that it creates are for this user alone. */
bool make_private_directories(const char *path, const char **error);
/* The absolute path of a new private folder under $TMPDIR or /tmp, or NULL. It goes at remove_tree,
   or else when the program ends. */
const char *make_temporary_directory(const char **error);
void remove_tree(const char *path);

/* The part after, and the part before, the last slash. */
const char *base_name(const char *path);
const char *directory_name(const char *path);
/* Links stay as they are. */
const char *absolute_path(const char *path);
/* Sets `error` from errno, as in "cannot VERB PATH: cause". Always false. */
bool file_failed(const char *verb, const char *path, const char **error);
