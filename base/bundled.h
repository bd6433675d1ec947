/* Files built into the program (see BUNDLED in the Makefile), so that it runs from anywhere. */
#pragma once

#include "base/text.h"

typedef struct {
  const char *path;  /* From the root of the source tree, such as "protocols/msi.c". */
  const char *bytes; /* With a NUL added. */
  size_t size;
} BundledFile;

/* Sorted by path. */
extern const BundledFile bundled_files[];
extern const int bundled_file_count;

const BundledFile *bundled_file(const char *path);
/* The names of the files in a folder that have an ending, without it. */
Strings bundled_in(const char *folder, const char *ending);
