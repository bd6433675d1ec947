/* The check of `make lint` on the tree's layers. */
#include "base/files.h"
#include "tests/support/harness.h"

static const struct {
  const char *file, *included, *complaint;
} cases[] = {
    {"gen/lower/a.h", "gen/model/b.h", NULL},
    {"gen/model/a.c", "gen/lower/b.h", "gen/model/a.c:1: gen/model may not include gen/lower/b.h"},
    {"engine/explicit/a.c", "engine/search.h", "may not include"},
    {"base/a.c", "tests/support/b.h", "may not include"},
    {"tests/engine/a.c", "cli/b.h", "only cli/ may include"},
    {"gen/new/a.c", "base/b.h", "gen/new has no place"},
    {"verify/trace/a.c", "gen/dsl/protocol.h", "may not include gen/dsl/protocol.h"},
    {"base/a.h", "base/b.h", "HeaderFilterRegex"},
};

START_TEST(a_wrong_include_is_named) {
  scratch_file(".clang-tidy", "HeaderFilterRegex: '^\\./gen/'\n");
  scratch_file(cases[_i].file, format("#include \"%s\"\n", cases[_i].included));
  const char *const words[] = {absolute_path("tools/check-includes"), NULL};
  const ProcessResult run =
      run_process((ProcessRequest){.arguments = words, .directory = scratch_path("")});
  ASSERT_STATUS(run, cases[_i].complaint ? 1 : 0);
  if (cases[_i].complaint) ASSERT_CONTAINS(run.output, cases[_i].complaint);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_wrong_include_is_named, 0, COUNT_OF(cases));
}
