/* Every trace, certificate and checkpoint of every release opens. */
#include "base/files.h"
#include "tests/support/protocols.h"
#include "tests/support/released.h"

#include <string.h>

/* What a correction has voided, in whole or in part. All other files must be confirmed or resume.
 */
static const char *const corrected[] = {
    "0.1.0/traces/returning.json",
    "0.1.0/certificates/coherence.cert",
    "0.1.0/certificates/one-frame.cert",
    "0.1.0/certificates/ordering.cert",
    "0.1.0/certificates/returning.cert",
    "0.1.0/checkpoints/finished",
    "0.1.0/checkpoints/unfinished",
    "0.1.0/checkpoints/ordering",
    "0.1.0/checkpoints/returning",
    "0.1.0/checkpoints/violated",
    "/traces/negative-int.json",
    "/checkpoints/int",
    "listed.cert",
};

static bool was_corrected(const char *path) {
  EACH (i, COUNT_OF(corrected))
    if (ends_with(path, corrected[i])) return true;
  return false;
}

static void assert_all_open(const char *command, Strings paths) {
  EACH (i, paths.count) {
    const char *const path = paths.items[i];
    if (ends_with(path, "/many-choices.cert")) continue; /* Its protocol is past a limit. */
    const ProcessResult run = PROTOCHECK(command, path, "--json");
    ck_assert_msg(run.status == (was_corrected(path) ? EXIT_INCOMPLETE : EXIT_HOLDS),
                  "%s: status %d: %.900s %.900s", path, run.status, run.errors, run.output);
    if (was_corrected(path)) ASSERT_CONTAINS(run.output, "corrected");
    ck_assert_msg(!json_flag(output_json(run), "saved_copy"), "%s fits only its own copy", path);
  }
}

START_TEST(traces_replay) { assert_all_open("replay", recorded_files(_i, "traces/*")); }

START_TEST(certificates_are_confirmed) {
  assert_all_open("certify", recorded_files(_i, "certificates/*"));
}

static void assert_resumes(const char *path, const char *arguments) {
  const ProcessResult run =
      run_line(format("%s --json --resume %s", arguments, scratch_copy(path)));
  const ProcessResult whole = run_line(format("%s --json", arguments));
  ck_assert_msg(run.status == whole.status, "%s: status %d: %s", path, run.status, run.errors);
  const json_t *const report = output_json(run);
  ck_assert_int_eq(total_states(report), total_states(output_json(whole)));
  ck_assert_msg((strstr(run.output, "searched_again") != NULL) == was_corrected(path), "%s: %s",
                path, run.errors);
  if (!was_corrected(path))
    ck_assert_int_gt(json_whole(json_item(report, "searches", 0), "resumed_states"), 0);
}

START_TEST(checkpoints_resume) {
  const Strings lines = split(file_text(recorded(_i, "checkpoints/commands")), '\n');
  ck_assert_int_gt(lines.count, 0);
  EACH (i, lines.count) {
    const int name = (int)strcspn(lines.items[i], " ");
    assert_resumes(recorded(_i, format("checkpoints/%.*s", name, lines.items[i])),
                   lines.items[i] + name + 1);
  }
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, traces_replay, 0, release_count());
  tcase_add_loop_test(tests, certificates_are_confirmed, 0, release_count());
  tcase_add_loop_test(tests, checkpoints_resume, 0, release_count());
}
