/* Searches shared among processes, over a transport in shared memory. */
#include "base/files.h"
#include "engine/explicit/runtime/transport.h"
#include "tests/support/graph.h"
#include "tests/support/harness.h"

#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_RANKS = 4, BOX_WORDS = 1 << 21, PATH_WORDS = 512, CAUSE_BYTES = 256 };

typedef struct {
  uint64_t sent_words[MOST_RANKS], box[BOX_WORDS];
  ExploreResult result;
  uint64_t counts[2], path[PATH_WORDS];
  char cause[CAUSE_BYTES];
  int calls_left;
  bool must_stop;
} Seat;

static struct {
  pthread_barrier_t barrier;
  _Atomic uint64_t observed, wrong;
  Seat seats[MOST_RANKS];
} * shared;

static int calls_left; /* The network fails when this comes to 0. */

static bool combine(const Transport *transport, Combine how, uint64_t *values, size_t count) {
  if (--calls_left == 0) return false;
  memcpy(shared->seats[transport->rank].box, values, count * sizeof *values);
  pthread_barrier_wait(&shared->barrier);
  for (uint32_t rank = 0; rank < transport->ranks; rank++)
    for (size_t index = 0; index < count && rank != transport->rank; index++) {
      const uint64_t other = shared->seats[rank].box[index];
      if (how == COMBINE_SUM)
        values[index] += other;
      else if (how == COMBINE_OR)
        values[index] |= other;
      else if (other > values[index])
        values[index] = other;
    }
  pthread_barrier_wait(&shared->barrier);
  return true;
}

static uint64_t sum(const uint64_t *values, uint32_t count) {
  return count ? values[count - 1] + sum(values, count - 1) : 0;
}

static bool exchange(const Transport *transport, const uint64_t *sent, const uint64_t *sent_words,
                     uint64_t *received, const uint64_t *received_words) {
  if (--calls_left == 0) return false;
  Seat *own = &shared->seats[transport->rank];
  memcpy(own->sent_words, sent_words, transport->ranks * sizeof *sent_words);
  memcpy(own->box, sent, sum(sent_words, transport->ranks) * sizeof *sent);
  pthread_barrier_wait(&shared->barrier);
  for (uint32_t rank = 0; rank < transport->ranks; rank++) {
    const Seat *seat = &shared->seats[rank];
    shared->wrong += seat->sent_words[transport->rank] != received_words[rank];
    memcpy(received + sum(received_words, rank), seat->box + sum(seat->sent_words, transport->rank),
           received_words[rank] * sizeof *received);
  }
  pthread_barrier_wait(&shared->barrier);
  return true;
}

static void play_rank(ExploreRequest request, uint32_t rank, uint32_t ranks) {
  const Transport transport = {.rank = rank,
                               .ranks = ranks,
                               .ranks_on_machine = ranks,
                               .combine = combine,
                               .exchange = exchange};
  request.transport = &transport;
  request.jobs = 1 + (int)rank % 2;
  Seat *seat = &shared->seats[rank];
  const ExploreResult result = explore_states(&request);
  seat->result = result;
  seat->calls_left = calls_left;
  seat->must_stop = stop_cause() != NULL;
  seat->result.counts = memcpy(seat->counts, result.counts, sizeof seat->counts);
  if (result.path)
    seat->result.path = memcpy(seat->path, result.path,
                               sizeof *result.path * result.path_states * request.explorer->words);
  if (result.cause) seat->result.cause = strncpy(seat->cause, result.cause, CAUSE_BYTES - 1);
}

/* Checks that all ranks get one result. The last rank may have a request of its own. */
static ExploreResult search_with(uint32_t ranks, ExploreRequest request,
                                 const ExploreRequest *last) {
  shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  ck_assert(shared != MAP_FAILED);
  pthread_barrierattr_t attributes;
  pthread_barrierattr_init(&attributes);
  pthread_barrierattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  ck_assert_int_eq(pthread_barrier_init(&shared->barrier, &attributes, ranks), 0);
  for (uint32_t rank = 0; rank < ranks; rank++) {
    const pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child > 0) continue;
    play_rank(last && rank == ranks - 1 ? *last : request, rank, ranks);
    _exit(0);
  }
  for (int status; wait(&status) > 0;) ck_assert_int_eq(status, 0);
  ck_assert_uint_eq(shared->wrong, 0);
  const ExploreResult first = shared->seats[0].result;
  for (uint32_t rank = 1; rank < ranks; rank++) {
    const ExploreResult *other = &shared->seats[rank].result;
    ck_assert_int_eq(other->outcome, first.outcome);
    if (first.outcome != SEARCH_FAILED) assert_same_result(&request, &first, other);
    ck_assert_str_eq(shared->seats[0].cause, shared->seats[rank].cause);
  }
  return first;
}

START_TEST(agrees_with_one_process) {
  static const Graph graphs[] = {
      {.nodes = 1, .words = 1},
      {.nodes = 600000, .words = 2},
      {.nodes = 90000, .words = 3, .bad_every = 20000, .limit_every = 40000},
      {.nodes = 90000, .words = 5, .trap_every = 9000},
  };
  ExploreRequest request = graph_request(graphs[_i % 4]);
  request.livelock_flag = GRAPH_LIVELOCK;
  request.exact = _i >= 4;
  const ExploreResult alone = explore_states(&request);
  request.archived_from = _i == 1 ? 1 << 20 : 0;
  const ExploreResult together = search_with(2 + (uint32_t)_i % 3, request, NULL);
  assert_right_result(&request, &together);
  assert_same_result(&request, &alone, &together);
  ck_assert(alone.bytes_sent == 0 && together.bytes_sent > together.states);
}
END_TEST

static bool see_distance(void *distances, const uint64_t *state, uint32_t distance) {
  shared->observed++;
  return distance == ((const uint32_t *)distances)[*state];
}

static bool stop_at_hundredth(void *seen, const uint64_t *state) {
  (void)state;
  return ++*(int *)seen == 100;
}

START_TEST(runs_the_callbacks) {
  const Graph graph = {.nodes = 30000, .words = 2, .marked_every = 40};
  ExploreRequest request = graph_request(graph);
  request.livelock_flag = GRAPH_LIVELOCK;
  request.context = graph_distances(&graph);
  request.on_distance = see_distance;
  ExploreResult result = search_with(3, request, NULL);
  assert_right_result(&request, &result);
  ck_assert_uint_eq(shared->observed, result.states);

  request = graph_request(graph);
  request.context = &(int){0};
  request.on_marked = stop_at_hundredth;
  result = search_with(3, request, NULL);
  const ExploreResult alone = explore_states(&request);
  ck_assert_uint_eq(result.flags, FLAG_MARKED);
  assert_same_result(&request, &alone, &result);
}
END_TEST

START_TEST(stops_when_one_rank_must) {
  const ExploreRequest request = graph_request((Graph){.nodes = INT32_MAX, .words = 2});
  ExploreRequest last = request;
  last.memory_limit = UINT64_C(1) << (10 + 2 * _i);
  const ExploreResult result = search_with(3, request, &last);
  assert_halted(&result, SEARCH_INCOMPLETE, "memory limit");
}
END_TEST

static void interrupt(void *context, const SearchProgress *progress) {
  (void)context, (void)progress;
  interrupted = true;
}

START_TEST(a_signal_to_one_rank_stops_the_whole_run) {
  const ExploreRequest request = graph_request((Graph){.nodes = INT32_MAX, .words = 2});
  ExploreRequest last = request;
  last.progress = interrupt;
  const ExploreResult result = search_with(2, request, &last);
  assert_halted(&result, SEARCH_INCOMPLETE, "interrupted");
  ck_assert(shared->seats[0].must_stop);
}
END_TEST

START_TEST(fails_whenever_the_network_does) {
  ExploreRequest request = graph_request((Graph){.nodes = 4, .words = 1});
  request.livelock_flag = GRAPH_LIVELOCK;
  int failures = 0;
  for (;; failures++) {
    calls_left = failures + 1;
    const ExploreResult result = search_with(2, request, NULL);
    if (result.outcome == SEARCH_COMPLETE) break;
    assert_halted(&result, SEARCH_FAILED, "rank was lost");
  }
  /* The search that completed met no failure. */
  ck_assert_int_gt(shared->seats[0].calls_left, 0);
  ck_assert_int_gt(failures, 20);
}
END_TEST

START_TEST(resumes_from_what_all_ranks_have) {
  ExploreRequest request = graph_request((Graph){.nodes = 40000, .words = 2, .trap_every = 9000});
  request.livelock_flag = GRAPH_LIVELOCK;
  request.checkpoint_path = request.resume_path = scratch_path("saved");
  request.checkpoint_interval = 1000;
  request.state_limit = 1000;
  search_with(2, request, NULL);
  const char *error, *file = scratch_path("saved/rank-1.checkpoint");
  size_t size;
  const char *early = read_file(file, 1 << 20, &size, &error);
  request.state_limit = 20000;
  search_with(2, request, NULL);

  request.state_limit = 0;
  ExploreResult result = search_with(3, request, NULL);
  assert_halted(&result, SEARCH_FAILED, "rank count of 2, not 3");
  EACH (attempt, 2) {
    ck_assert(write_file(file, early, size, &error));
    result = search_with(2, request, NULL);
    assert_right_result(&request, &result);
    ck_assert_int_eq(result.resumption, attempt ? RESUME_FINISHED : RESUME_CONTINUED);
    ck_assert(attempt || (result.resumed_states > 100 && result.resumed_states <= 1000));
  }
}
END_TEST

/* As under UCX, whose replacement cannot move a mapping to a given place. */
void *mremap(void *start, size_t old_bytes, size_t bytes, int flags, ...) {
  (void)start, (void)old_bytes, (void)bytes, (void)flags;
  return MAP_FAILED;
}

START_TEST(grows_its_table_where_mpi_has_replaced_mremap) {
  ExploreRequest request = graph_request((Graph){.nodes = 600000, .words = 4});
  request.exact = true;
  const ExploreResult result = checked_search(&request);
  ck_assert_uint_gt(result.peak_bytes, 16 << 20);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, grows_its_table_where_mpi_has_replaced_mremap);
  tcase_add_loop_test(tests, agrees_with_one_process, 0, 8);
  tcase_add_test(tests, runs_the_callbacks);
  tcase_add_loop_test(tests, stops_when_one_rank_must, 0, 7);
  tcase_add_test(tests, a_signal_to_one_rank_stops_the_whole_run);
  tcase_add_test(tests, fails_whenever_the_network_does);
  tcase_add_test(tests, resumes_from_what_all_ranks_have);
}
