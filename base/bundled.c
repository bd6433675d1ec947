#include "base/bundled.h"

#include "base/text.h"

const BundledFile *bundled_file(const char *path) {
  EACH (i, bundled_file_count)
    if (equal(bundled_files[i].path, path)) return &bundled_files[i];
  return NULL;
}
