#include "base/bundled.h"

#include "base/files.h"

#include <string.h>

const BundledFile *bundled_file(const char *path) {
  EACH (i, bundled_file_count)
    if (equal(bundled_files[i].path, path)) return &bundled_files[i];
  return NULL;
}

Strings bundled_in(const char *folder, const char *ending) {
  Strings names = {0};
  EACH (i, bundled_file_count) {
    const char *const path = bundled_files[i].path, *const name = base_name(path);
    if (ends_with(path, ending) && equal(directory_name(path), folder))
      PUSH(names, substring(name, strlen(name) - strlen(ending)));
  }
  return names;
}
