#include "tests/support/released.h"

#include "base/files.h"

#include <string.h>

enum { LARGEST_FILE = 1 << 26 };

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
