#include "gen/dsl/released_names.h"

#include "base/bundled.h"

#include <string.h>

/* Each line of the list is a version, a part, and that part's names. */
static bool is_listed(const char *part, const char *name) {
  const ArenaMark mark = arena_mark();
  bool listed = false;
  for (const char *line = bundled_file("protocols/released-names")->bytes; *line && !listed;) {
    const int length = (int)strcspn(line, "\n"), version = (int)strcspn(line, " ");
    const char *const rest = format("%.*s ", length - version, line + version);
    listed = *line != '#' && starts_with(rest, format(" %s ", part)) &&
             strstr(rest + 1, format(" %s ", name));
    line += length + 1;
  }
  arena_release(mark);
  return listed;
}

bool name_gives_way(const Sources *sources, const char *name) {
  EACH_ITEM (const Source *, source, *sources)
    if (is_bundled(source) && is_listed(source->path + strlen(BUNDLED_PREFIX), name)) return false;
  return !is_listed("protocheck.h", name);
}

bool option_gives_way(const char *name) { return !is_listed("options", name); }

bool command_gives_way(const char *name) { return !is_listed("commands", name); }

const char *our_spelling(const Strings *taken, const char *name) {
  return index_of(taken, name) < 0 ? name : format("bundled_%s", name);
}
