/* Finds a script by its name or path. */
#include "base/bundled.h"
#include "verify/script/script.h"

#include <string.h>
#include <unistd.h>

Strings timeline_names(void) { return bundled_in("timelines", ".script"); }

const Source *script_source(const char *name) {
  const BundledFile *const file = bundled_file(format("timelines/%s.script", name));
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
