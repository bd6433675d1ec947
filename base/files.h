/* Files and folders. A function that fails sets `error` to a message that names the path. */
#pragma once

#include "base/text.h"

#include <stdio.h>

/* The bytes of a file, with a NUL added; NULL if unreadable or longer than `limit`. */
const char *read_file(const char *path, size_t limit, size_t *size, const char **error);

/* A file that appears whole or not at all. */
typedef struct {
  FILE *stream;
  const char *path, *temporary;
} AtomicFile;

bool atomic_open(AtomicFile *file, const char *path, const char **error);
/* Checks every write to the stream, syncs and renames. On failure the old file is untouched. */
bool atomic_commit(AtomicFile *file, const char **error);
void atomic_abandon(AtomicFile *file);
bool write_file(const char *path, const char *bytes, size_t size, const char **error);

bool is_directory(const char *path);
bool is_regular_file(const char *path);
bool make_directories(const char *path, const char **error);
/* A new private folder under $TMPDIR or /tmp, or NULL. */
const char *make_temporary_directory(const char **error);
void remove_tree(const char *path);
/* The part after, and the part before, the last slash. */
const char *base_name(const char *path);
const char *directory_name(const char *path);
