/* Finds a script by its name or path. */
#include "base/bundled.h"
#include "verify/script/script.h"

#include <string.h>
#include <unistd.h>

static const char folder[] = "timelines/", ending[] = ".script";

Strings timeline_names(void) {
  Strings names = {0};
  EACH (i, bundled_file_count) {
    const char *const path = bundled_files[i].path;
    if (starts_with(path, folder))
      PUSH(names, substring(path + strlen(folder), strlen(path) - strlen(folder) - strlen(ending)));
  }
  return names;
}

const Source *script_source(const char *name) {
  const BundledFile *const file = bundled_file(format("%s%s%s", folder, name, ending));
  const Strings names = timeline_names();
  if (!file && !strchr(name, '/') && access(name, F_OK) != 0)
    fatal("there is no script '%s', as a file or among the bundled %s", printable(name),
          join(&names, ", "));
  const char *error = NULL;
  const Source *const source =
      file ? source_decode(name, file->bytes, file->size, &error) : source_read(name, &error);
  if (!source) fatal("%s", error);
  return source;
}
