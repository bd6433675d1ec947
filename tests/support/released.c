#include "tests/support/released.h"

#include "base/files.h"

#include <glob.h>
#include <string.h>

enum { LARGEST_FILE = 1 << 26 };

static const char *const releases[] = {"0.1.0", "0.2.0"};

int release_count(void) { return COUNT_OF(releases); }

const char *recorded(int release, const char *path) {
  return format("tests/compatibility/%s/%s", releases[release], path);
}

Strings recorded_files(int release, const char *pattern) {
  glob_t found;
  ck_assert_int_eq(glob(recorded(release, pattern), GLOB_BRACE, NULL, &found), 0);
  Strings paths = {0};
  EACH (i, (int)found.gl_pathc) PUSH(paths, format("%s", found.gl_pathv[i]));
  globfree(&found);
  return paths;
}

Sources released_sources(int release) {
  const Strings paths = recorded_files(release, "protocols/{,pitfalls/}*.[ch]");
  Sources sources = {0};
  EACH (i, paths.count) {
    const char *const name = paths.items[i] + strlen(recorded(release, "protocols/"));
    const Text bytes = file_bytes(paths.items[i]);
    const char *error = NULL;
    const Source *const source =
        source_decode(format(BUNDLED_PREFIX "%s", name), bytes.bytes, bytes.length, &error);
    ck_assert_msg(source, "%s", error);
    PUSH(sources, source);
  }
  return sources;
}

ProcessResult run_edited(const char *const *arguments) {
  Strings words = {0};
  PUSH(words, format("%s/edited/protocheck", directory_name(protocheck_path())));
  while (*arguments) PUSH(words, *arguments++);
  PUSH(words, NULL);
  return run_process((ProcessRequest){.arguments = words.items, .separate_errors = true});
}

const char *scratch_copy(const char *path) {
  static int copies;
  const char *const copy = scratch_path(format("%d-%s", ++copies, base_name(path)));
  ASSERT_STATUS(
      run_process((ProcessRequest){.arguments = (const char *[]){"cp", "-R", path, copy, NULL}}),
      0);
  return copy;
}

Text file_bytes(const char *path) {
  const char *error = NULL;
  size_t size = 0;
  const char *const bytes = read_own_file(path, LARGEST_FILE, &size, &error);
  ck_assert_msg(bytes, "%s", error);
  Text text = {0};
  text_add_bytes(&text, bytes, size);
  return text;
}

void write_bytes(const char *path, Text bytes) {
  const char *error = NULL;
  ck_assert_msg(write_file(path, bytes.bytes, bytes.length, &error), "%s", error);
}
