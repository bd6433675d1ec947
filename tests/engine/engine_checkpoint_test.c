/* Saving, killing and resuming searches. */
#include "base/files.h"
#include "engine/explicit/store.h"
#include "tests/support/graph.h"
#include "tests/support/harness.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

static const Graph graphs[] = {
    {.nodes = 40000, .words = 2},
    {.nodes = 40000, .words = 3, .seed = 4, .bad_every = 40000},
    {.nodes = 40000, .words = 1, .trap_every = 9000},
};

static ExploreRequest saving_request(int graph) {
  ExploreRequest request = graph_request(graphs[graph]);
  request.livelock_flag = graphs[graph].bad_every ? 0 : GRAPH_LIVELOCK;
  request.checkpoint_path = request.resume_path = scratch_path("saved");
  request.checkpoint_interval = 1000;
  return request;
}

static const char *saved_file(void) { return scratch_path("saved/rank-0.checkpoint"); }

static ExploreResult search_up_to(ExploreRequest request, uint64_t states) {
  request.state_limit = states;
  const ExploreResult result = explore_states(&request);
  assert_halted(&result, SEARCH_INCOMPLETE, "limit of");
  return result;
}

START_TEST(resumes_to_the_same_result) {
  ExploreRequest request = saving_request(_i / 2);
  request.exact = _i % 2;
  ExploreRequest plain = request;
  plain.checkpoint_path = plain.resume_path = NULL;
  const ExploreResult expected = checked_search(&plain);
  ck_assert_int_eq(expected.resumption, RESUME_NOT_ASKED);

  ck_assert_int_eq(search_up_to(request, 500).resumption, RESUME_AFRESH);
  ck_assert_int_eq(search_up_to(request, 9000).resumption, RESUME_CONTINUED);
  request.checkpoint_path = scratch_path("copy");
  search_up_to(request, 9000);
  remove_tree(request.resume_path);
  request.resume_path = request.checkpoint_path;
  request.archived_from = _i == 0 ? 1 << 16 : 0;
  ExploreResult result = checked_search(&request);
  ck_assert_uint_gt(result.resumed_states, 500);
  assert_same_result(&request, &expected, &result);

  request.state_limit = 1;
  result = checked_search(&request);
  ck_assert_int_eq(result.resumption, RESUME_FINISHED);
  assert_same_result(&request, &expected, &result);
}
END_TEST

START_TEST(ends_at_a_state_limit_with_the_same_figures) {
  ExploreRequest request = saving_request(0), plain = request;
  plain.checkpoint_path = plain.resume_path = NULL;
  const ExploreResult expected = search_up_to(plain, 9000);
  search_up_to(request, 500);
  for (request.jobs = 1; request.jobs <= 3; request.jobs++) {
    const ExploreResult result = search_up_to(request, 9000);
    ck_assert_int_eq(result.resumption, RESUME_CONTINUED);
    ck_assert_uint_eq(result.states, expected.states);
    ck_assert_uint_eq(result.transitions, expected.transitions);
    ck_assert_uint_eq(result.depth, expected.depth);
  }
}
END_TEST

static const Explorer *mortal;
static atomic_int batches_left;

static void expand_until_killed(const uint64_t *states, uint32_t count, Expansion *expansion) {
  if (--batches_left == 0) raise(SIGKILL);
  mortal->expand(states, count, expansion);
}

START_TEST(survives_being_killed) {
  ExploreRequest request = saving_request(2);
  request.checkpoint_interval = 0;
  /* The last two die while they check for livelock. */
  static const int lives[] = {1, 5, 40, 200, 700, 300};
  EACH (life, COUNT_OF(lives)) {
    const pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
      Explorer explorer = *(mortal = request.explorer);
      explorer.expand = expand_until_killed;
      request.explorer = &explorer;
      batches_left = lives[life];
      explore_states(&request);
      _exit(0);
    }
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert(WIFSIGNALED(status));
  }
  const ExploreResult result = checked_search(&request);
  ck_assert_int_eq(result.resumption, RESUME_CONTINUED);
  ck_assert_uint_eq(result.resumed_states, result.states);
}
END_TEST

static void assert_refused(ExploreRequest request, const char *cause) {
  const ExploreResult result = explore_states(&request);
  assert_halted(&result, SEARCH_FAILED, cause);
}

START_TEST(refuses_another_search) {
  const ExploreRequest request = saving_request(0);
  if (_i)
    checked_search(&request);
  else
    search_up_to(request, 500);
  ExploreRequest other = request;
  other.identity = "another graph";
  assert_refused(other, "another model");
  other = request;
  other.watched = GRAPH_BAD;
  assert_refused(other, "set of properties");
  other = request;
  other.hash_seed = 9;
  assert_refused(other, "hash seed 0, not 9");
  other = request;
  other.exact = true;
  assert_refused(other, "this search is exact");
  ck_assert_int_ne(checked_search(&request).resumption, RESUME_AFRESH);
}
END_TEST

START_TEST(refuses_any_damage) {
  const ExploreRequest request = saving_request(1);
  if (_i)
    checked_search(&request);
  else
    search_up_to(request, 12);
  const char *error;
  size_t size;
  const char *bytes = read_file(saved_file(), MEBIBYTE, &size, &error);
  const int file = open(saved_file(), O_WRONLY);
  ck_assert(bytes && file >= 0);
  for (size_t offset = 0; offset < size; offset++) {
    ck_assert(write_at(file, &(char){(char)(bytes[offset] ^ 2)}, 1, offset));
    assert_refused(request, offset < 8    ? "not a checkpoint"
                            : offset < 16 ? "format version"
                                          : "damaged");
    ck_assert_int_eq(ftruncate(file, (off_t)offset), 0);
    ck_assert(write_at(file, bytes, offset, 0));
    assert_refused(request, "cut short");
    ck_assert(write_at(file, bytes, size, 0));
  }
  ck_assert(write_at(file, "a torn record", 13, size));
  close(file);
  ck_assert_int_ne(checked_search(&request).resumption, RESUME_AFRESH);
}
END_TEST

START_TEST(keeps_the_last_checkpoint_on_a_full_disk) {
  ExploreRequest request = saving_request(0);
  search_up_to(request, 3000);
  ExploreRequest failing = request;
  if (_i) failing.resume_path = NULL;
  limit_file_size(200000);
  const ExploreResult failed = explore_states(&failing);
  limit_file_size(0);
  assert_halted(&failed, SEARCH_FAILED, "cannot write the checkpoint");
  ck_assert_uint_gt(checked_search(&request).resumed_states, 1000);
}
END_TEST

START_TEST(refuses_a_folder_that_it_cannot_use) {
  ExploreRequest request = saving_request(0);
  const int lock = open(scratch_file("saved/rank-0.lock", ""), O_RDONLY);
  ck_assert_int_eq(flock(lock, LOCK_EX), 0);
  assert_refused(request, "another run");
  close(lock);
  request.checkpoint_path = scratch_file("plain", "");
  assert_refused(request, "cannot create");
}
END_TEST

/* These files were written by the first release, and must open in every later one. */
START_TEST(opens_format_1) {
  ExploreRequest request = saving_request(1);
  request.checkpoint_path = NULL;
  request.resume_path = _i ? "tests/checkpoints/finished" : "tests/checkpoints/unfinished";
  ck_assert_int_eq(checked_search(&request).resumption, _i ? RESUME_FINISHED : RESUME_CONTINUED);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, resumes_to_the_same_result, 0, 2 * COUNT_OF(graphs));
  tcase_add_loop_test(tests, opens_format_1, 0, 2);
  tcase_add_test(tests, ends_at_a_state_limit_with_the_same_figures);
  tcase_add_test(tests, survives_being_killed);
  tcase_add_loop_test(tests, refuses_another_search, 0, 2);
  tcase_add_loop_test(tests, refuses_any_damage, 0, 2);
  tcase_add_loop_test(tests, keeps_the_last_checkpoint_on_a_full_disk, 0, 2);
  tcase_add_test(tests, refuses_a_folder_that_it_cannot_use);
}
