/* A checkpoint resumes if its search is unchanged, is searched again if an edit or correction of
   ours has outdated it, and is refused if it is of another search. */
#include "base/files.h"
#include "tests/support/released.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* The released texts, so that an edit to today's protocols does not change what is tested. */
#define RELEASED(name) recorded(FIRST_RELEASE, format("protocols/%s", name))
#define GPU RELEASED("gpu-coherent.c"), "--addrs=2"
#define SMALL "tests/protocols/two-messages.c"

static const char *checkpoint(const char *name) {
  return scratch_copy(recorded(FIRST_RELEASE, format("checkpoints/%s", name)));
}

static const json_t *search_of(ProcessResult run, int index) {
  ck_assert_msg(run.status <= EXIT_VIOLATED, "status %d: %s", run.status, run.errors);
  return json_item(output_json(run), "searches", index);
}

static void assert_resumed(ProcessResult run, int index, bool finished) {
  const json_t *const search = search_of(run, index);
  ck_assert_int_gt(json_whole(search, "resumed_states"), 1);
  ck_assert_int_eq(json_whole(search, "resumed_states") == json_whole(search, "states"), finished);
  ck_assert(!json_has(search, "searched_again"));
}

static void assert_searched_again(ProcessResult run, int index, const char *reason) {
  const json_t *const search = search_of(run, index);
  ck_assert_int_eq(json_whole(search, "resumed_states"), 0);
  ASSERT_CONTAINS(json_text(search, "searched_again"), reason);
  ASSERT_CONTAINS(run.errors, reason);
}

static void assert_refused(ProcessResult run, const char *cause) {
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, cause);
}

static void assert_same_figures(ProcessResult run, ProcessResult whole, int index) {
  static const char *const keys[] = {"states", "transitions", "depth"};
  EACH (i, COUNT_OF(keys))
    ck_assert_int_eq(json_whole(search_of(run, index), keys[i]),
                     json_whole(search_of(whole, index), keys[i]));
}

static const char *only_match(const char *folder, const char *pattern) {
  glob_t found;
  ck_assert_int_eq(glob(format("%s/%s", folder, pattern), 0, NULL, &found), 0);
  ck_assert_uint_eq(found.gl_pathc, 1);
  const char *const path = format("%s", found.gl_pathv[0]);
  globfree(&found);
  return path;
}

START_TEST(only_the_corrected_search_is_made_again) {
  const char *const folder = checkpoint(_i ? "finished" : "unfinished");
  const char *const outdated = only_match(folder, "search-2-*/rank-0.checkpoint");
  const Text before = file_bytes(outdated);
  const ProcessResult run = PROTOCHECK(GPU, "--resume", folder, "--json");
  assert_resumed(run, 0, _i);
  assert_searched_again(run, 1, "the monitor of data-value was corrected");
  const ProcessResult whole = PROTOCHECK(GPU, "--json");
  const ProcessResult again = PROTOCHECK(GPU, "--resume", folder, "--json");
  EACH (search, 2) {
    assert_same_figures(run, whole, search);
    assert_resumed(again, search, true);
  }
  ck_assert_uint_eq(file_bytes(outdated).length, before.length);
  ck_assert_mem_eq(file_bytes(outdated).bytes, before.bytes, before.length);
}

START_TEST(with_one_address_nothing_was_corrected) {
  const ProcessResult run =
      PROTOCHECK(RELEASED("tc.c"), "--addrs=1", "--resume", checkpoint("one-address"), "--json");
  EACH (search, 2) assert_resumed(run, search, true);
}

START_TEST(a_search_after_an_outdated_one_is_found) {
  const ProcessResult run =
      PROTOCHECK(RELEASED("pitfalls/tc-sibling-hit.c"), "--lease=1", "--threads-per-cache=2",
                 "--property=swmr,data-value", "--resume", checkpoint("violated"), "--json");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  assert_searched_again(run, 0, "data-value was corrected");
  /* That release kept the threads of a cache apart. */
  assert_searched_again(run, 1, "another model");
}

START_TEST(ordering_is_searched_again) {
#define ORDERING "gpu-vi", "--atomic", "--property=ordering", "--resume", folder, "--json"
  const char *const folder = checkpoint("ordering");
  assert_refused(PROTOCHECK(ORDERING, "--hash-seed=1"), "hash seed 0, not 1");
  const ProcessResult run = PROTOCHECK(ORDERING), again = PROTOCHECK(ORDERING);
  EACH (search, 2) {
    assert_searched_again(run, search, "ordering was corrected");
    assert_resumed(again, search, true);
  }
#undef ORDERING
}

START_TEST(a_corrected_lowering_is_searched_again) {
  const char *const folder = checkpoint("returning");
#define RETURNING "tests/protocols/returning.c", "--addrs=1", "--resume", folder, "--json"
  assert_searched_again(PROTOCHECK(RETURNING, "--property=deadlock"), 0, "return inside AWAIT");
#undef RETURNING
}

START_TEST(a_checkpoint_without_an_origin_is_left_alone) {
  const char *const folder = checkpoint("finished");
  assert_refused(PROTOCHECK(GPU, "--exact", "--resume", folder), "this search is exact");
  assert_searched_again(PROTOCHECK(SMALL, "--addrs=1", "--resume", folder, "--json"), 0,
                        "0.1.0 saved another search there");
  assert_resumed(PROTOCHECK(GPU, "--resume", folder, "--json"), 0, true);
}

START_TEST(a_damaged_search_is_refused_under_any_name) {
  const char *const folder = checkpoint("violated");
  const char *const path = only_match(folder, "search-2-*/rank-0.checkpoint");
  const Text bytes = file_bytes(path);
  bytes.bytes[60] ^= 1;
  write_bytes(path, bytes);
  assert_refused(PROTOCHECK(RELEASED("pitfalls/tc-sibling-hit.c"), "--lease=1",
                            "--threads-per-cache=2", "--property=swmr,data-value", "--resume",
                            folder),
                 "the file is damaged");
}

/* Positions among the words of a finished search's file. */
enum { RESULT_RECORD = 17, RESULT_FLAGS = 19, RESULT_PATH = 23 };

START_TEST(a_wrong_result_with_a_right_checksum_is_refused) {
#define DEADLOCKS "tests/protocols/stalled-reply.c", "--addrs=1", "--property=deadlock"
  const char *const folder = scratch_path("saved");
  ASSERT_STATUS(PROTOCHECK(DEADLOCKS, "--checkpoint", folder), EXIT_VIOLATED);
  const char *const path = only_match(folder, "search-1/rank-0.checkpoint");
  const Text bytes = file_bytes(path);
  uint64_t *const words = arena_copy(bytes.bytes, bytes.length);
  const size_t last = bytes.length / sizeof *words - 1;
  if (_i == 0) words[RESULT_FLAGS] = 0;              /* It holds, and has a path. */
  if (_i == 1) words[RESULT_FLAGS] = 1;              /* The path shows another property. */
  if (_i == 2) words[last - 1] = words[RESULT_PATH]; /* No step leads there. */
  words[last] = XXH3_64bits(words + RESULT_RECORD, (last - RESULT_RECORD) * sizeof *words);
  memcpy(bytes.bytes, words, bytes.length);
  write_bytes(path, bytes);
  assert_refused(PROTOCHECK(DEADLOCKS, "--resume", folder),
                 (const char *[]){"file is damaged", "does not replay", "no step"}[_i]);
#undef DEADLOCKS
}

START_TEST(an_edit_to_a_bundled_protocol_outdates_what_it_changes) {
  const char *const folder = checkpoint("unfinished"), *const copy = scratch_path("copy");
  assert_searched_again(EDITED("gpu-coherent", "--addrs=2", "--property=deadlock", "--resume",
                               folder, "--checkpoint", copy, "--json"),
                        0, "another model");
  ck_assert(is_regular_file(format("%s/search-1/rank-0.checkpoint", copy)));
  assert_searched_again(EDITED("tc-weak", "--addrs=1", "--resume", checkpoint("claims"), "--json"),
                        0, "another model");
  assert_resumed(EDITED("tc", "--addrs=1", "--resume", checkpoint("one-address"), "--json"), 0,
                 true);
}

START_TEST(a_new_checkpoint_tells_whose_edit_it_was) {
#define MINE path, "--addrs=1", "--resume", folder, "--checkpoint", folder, "--json"
  const char *const folder = scratch_path("saved");
  const char *const path = scratch_file("mine.c", "#include \"tc-weak.c\"\n");
  ASSERT_STATUS(PROTOCHECK(MINE), EXIT_HOLDS);
  assert_refused(EDITED(MINE, "--no-symmetry"), "another model");
  assert_searched_again(EDITED(MINE), 0, "a bundled protocol was edited");
  assert_resumed(EDITED(MINE), 0, true);
  assert_resumed(PROTOCHECK(MINE), 0, true);
  scratch_file("mine.c", "#include \"tc.c\"\n");
  assert_refused(PROTOCHECK(MINE), "another model");
#undef MINE
}

/* A later release's lowering gives another model of the same question. */
START_TEST(a_new_checkpoint_outlives_a_change_of_the_lowering) {
  const char *const folder = scratch_path("saved"), *const other = scratch_path("other");
  ASSERT_STATUS(PROTOCHECK(SMALL, "--addrs=1", "--checkpoint", folder), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK(SMALL, "--addrs=1", "--no-symmetry", "--checkpoint", other), EXIT_HOLDS);
  assert_refused(PROTOCHECK(SMALL, "--addrs=1", "--resume", other), "another model");
  write_bytes(only_match(other, "search-1/origin-*"),
              file_bytes(only_match(folder, "search-1/origin-*")));
  assert_searched_again(PROTOCHECK(SMALL, "--addrs=1", "--resume", other, "--json"), 0,
                        "this release makes another model");
}

START_TEST(two_ranks_resume) {
  static const char *const settings[][2] = {
      {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self,vader"},
      {"OMPI_MCA_oob_tcp_if_include", "lo"},
      {"OMPI_MCA_mpi_yield_when_idle", "1"},
      {"ASAN_OPTIONS", "detect_leaks=0"}}; /* Open MPI does not free all that it allocates. */
  EACH (i, COUNT_OF(settings)) setenv(settings[i][0], settings[i][1], 1);
  const char *const folder = checkpoint("two-ranks");
  assert_refused(PROTOCHECK(GPU, "--resume", folder), "rank count of 2, not 1");
  const ProcessResult run = run_process((ProcessRequest){
      .arguments = (const char *[]){"mpirun", "--oversubscribe", "-n", "2", protocheck_path(), GPU,
                                    "--mpi", "--resume", folder, "--json", NULL},
      .separate_errors = true,
      .seconds = 200});
  assert_resumed(run, 0, false);
  assert_searched_again(run, 1, "data-value was corrected");
  const ProcessResult whole = PROTOCHECK(GPU, "--json");
  EACH (search, 2) assert_same_figures(run, whole, search);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, only_the_corrected_search_is_made_again, 0, 2);
  tcase_add_test(tests, with_one_address_nothing_was_corrected);
  tcase_add_test(tests, a_search_after_an_outdated_one_is_found);
  tcase_add_test(tests, ordering_is_searched_again);
  tcase_add_test(tests, a_corrected_lowering_is_searched_again);
  tcase_add_test(tests, a_checkpoint_without_an_origin_is_left_alone);
  tcase_add_test(tests, a_damaged_search_is_refused_under_any_name);
  tcase_add_loop_test(tests, a_wrong_result_with_a_right_checksum_is_refused, 0, 3);
  tcase_add_test(tests, an_edit_to_a_bundled_protocol_outdates_what_it_changes);
  tcase_add_test(tests, a_new_checkpoint_tells_whose_edit_it_was);
  tcase_add_test(tests, a_new_checkpoint_outlives_a_change_of_the_lowering);
  if (program_exists("mpirun") && program_exists("mpicc"))
    tcase_add_test(tests, two_ranks_resume);
  else
    puts("Open MPI is not installed, so a checkpoint of two ranks is not tested.");
}
