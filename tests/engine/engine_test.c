/* The search, against a plain one on pseudo-random graphs. */
#include "engine/explicit/budget.h"
#include "engine/explicit/machine_memory.h"
#include "engine/explicit/visited.h"
#include "tests/support/graph.h"
#include "tests/support/harness.h"

#include <stdio.h>
#include <stdlib.h>

START_TEST(agrees_with_the_plain_search) {
  static const int32_t sizes[] = {1, 2, 300, 5000, 60000}, words[] = {1, 2, 3, 4, 5, 19};
  const int32_t nodes = sizes[_i % 5];
  ExploreRequest request = graph_request((Graph){.nodes = nodes,
                                                 .words = words[_i % 6],
                                                 .seed = _i,
                                                 .bad_every = _i % 4 == 1 ? nodes / 2 : 0,
                                                 .limit_every = _i % 7 == 2 ? nodes / 3 : 0,
                                                 .trap_every = _i % 4 == 2 ? nodes / 4 : 0});
  request.livelock_flag = _i % 4 ? GRAPH_LIVELOCK : 0;
  request.jobs = 1;
  const ExploreResult first = checked_search(&request);
  ck_assert(first.omission_probability > 0 && first.omission_probability < 1e-12);
  EACH (variant, 2) {
    request.jobs = 2 + variant;
    request.exact = variant;
    request.hash_seed = (uint64_t)variant + 7;
    const ExploreResult other = checked_search(&request);
    assert_same_result(&request, &first, &other);
    ck_assert_int_eq(other.omission_probability == 0, request.exact);
  }
}
END_TEST

/* The table is emptied into the archive several times on the way. */
START_TEST(the_archive_changes_no_result) {
  ExploreRequest request = graph_request((Graph){.nodes = 100000,
                                                 .words = 1 + _i,
                                                 .seed = _i,

                                                 .trap_every = _i == 2 ? 20000 : 0});
  request.livelock_flag = GRAPH_LIVELOCK;
  request.jobs = 1 + _i;
  const ExploreResult plain = explore_states(&request);
  request.archived_from = 1 << 19;
  const ExploreResult archived = checked_search(&request);
  assert_same_result(&request, &plain, &archived);
  ck_assert_uint_gt(archived.peak_bytes, 64 * MEBIBYTE); /* Its index. */
  ck_assert_uint_lt(plain.peak_bytes, 64 * MEBIBYTE);
}
END_TEST

/* A full table of so many MiB, whose pages are never touched. */
static bool starts_archive(uint64_t table, uint64_t memory, uint64_t archived_from) {
  Halt halt = {0};
  Budget budget = {.halt = &halt, .requested = memory * MEBIBYTE, .sharers = 1};
  Visited visited;
  ck_assert(visited_start(&visited, &budget, false, 1, 0, archived_from * MEBIBYTE));
  ck_assert(region_extend(&budget, &visited.table, table * MEBIBYTE));
  visited.part_slots = visited.table.bytes / PARTS / sizeof(uint64_t);
  visited.held[0] = visited.part_limit = visited.part_slots * 3 / 4;
  ck_assert_int_eq(visited_is_large(&visited), table >= 1536);
  Growth growth = {0};
  const bool starts = visited_start_archiving(&visited, &growth, 2, 1 << 16);
  ck_assert(!halted(&halt) && (!memory || budget.peak <= budget.requested));
  region_free(&budget, &growth.space);
  visited_end(&visited);
  return starts;
}

START_TEST(the_archive_starts_only_when_memory_is_short) {
  enum { TEBIBYTE = 1 << 20 };
  for (uint64_t table = 400; table <= 1600; table += 400) {
    ck_assert(!starts_archive(table, 0, 0));
    ck_assert(!starts_archive(table, 2 * table, 0));
    ck_assert(!starts_archive(table, table + 200, TEBIBYTE));
    ck_assert(starts_archive(table, 0, table));
    ck_assert_int_eq(starts_archive(table, table + 200, 0), table > 400);
  }
}
END_TEST

START_TEST(the_audit_finds_a_damaged_table) {
  Budget budget = {.halt = &(Halt){0}, .sharers = 1};
  Visited visited;
  uint8_t fresh[3];
  ck_assert(visited_start(&visited, &budget, false, 1, 0, 0));
  ck_assert_uint_eq(visited_add(&visited, 0, (uint64_t[]){5, 6, 7}, 3, fresh), 3);
  ck_assert_uint_eq(visited_audit(&visited), 3);
  uint64_t *const slots = visited.table.start;
  if (_i == 0) slots[2] = 0;                      /* Lost. */
  if (_i == 1) slots[2] = slots[0];               /* Twice. */
  if (_i == 2) slots[4] = slots[2], slots[2] = 0; /* Behind a gap. */
  ck_assert(freopen("/dev/null", "w", stderr));
  visited_audit(&visited);
}
END_TEST

START_TEST(prefers_a_property_to_a_limit) {
  ExploreRequest request =
      graph_request((Graph){.nodes = 9000, .words = 2, .bad_every = 1, .limit_every = 1});
  ck_assert_uint_eq(checked_search(&request).flags, GRAPH_BAD | FLAG_LIMIT);
  int contests = 0;
  EACH (seed, 20) {
    request = graph_request(
        (Graph){.nodes = 9000, .words = 2, .seed = seed, .bad_every = 200, .limit_every = 200});
    const ExploreResult both = checked_search(&request);
    request.watched = FLAG_LIMIT;
    contests += both.flags == GRAPH_BAD && checked_search(&request).depth == both.depth;
  }
  ck_assert_int_gt(contests, 0);
}
END_TEST

START_TEST(finds_a_path_through_forgotten_levels) {
  ExploreRequest request =
      graph_request((Graph){.nodes = 50000, .words = 512, .seed = 1, .bad_every = 50000});
  const ExploreResult forgetting = checked_search(&request);
  ck_assert_int_eq(forgetting.outcome, SEARCH_FOUND);
  ck_assert_uint_gt(forgetting.states * 512 * sizeof(uint64_t), 96 * MEBIBYTE);
  request.livelock_flag = GRAPH_LIVELOCK; /* This keeps every level. */
  const ExploreResult keeping = explore_states(&request);
  assert_same_result(&request, &forgetting, &keeping);
}
END_TEST

START_TEST(spills_to_disk_under_a_memory_limit) {
  ExploreRequest request = graph_request((Graph){.nodes = 200000, .words = 8, .trap_every = 20000});
  request.livelock_flag = GRAPH_LIVELOCK;
  request.memory_limit = 6 * MEBIBYTE;
  const ExploreResult result = checked_search(&request);
  ck_assert_int_eq(result.outcome, SEARCH_FOUND);
  ck_assert_uint_le(result.peak_bytes, request.memory_limit);

  limit_file_size(MEBIBYTE);
  ExploreResult failed = explore_states(&request);
  limit_file_size(0);
  assert_halted(&failed, SEARCH_FAILED, "cannot write a temporary file");

  setenv("TMPDIR", scratch_path("absent"), 1);
  failed = explore_states(&request);
  assert_halted(&failed, SEARCH_FAILED, "cannot create a temporary file");
  request = graph_request((Graph){.nodes = 100000, .words = 3});
  checked_search(&request); /* A small search needs no file. */
}
END_TEST

static const Graph endless = {.nodes = INT32_MAX, .words = 2};

START_TEST(stops_at_the_memory_limit) {
  ExploreRequest request = graph_request(endless);
  request.memory_limit = UINT64_C(1) << (10 + 2 * (_i / 2));
  request.exact = _i % 2;
  request.jobs = 64;
  const ExploreResult result = explore_states(&request);
  assert_halted(&result, SEARCH_INCOMPLETE, "memory limit");
  ck_assert_uint_le(result.peak_bytes, request.memory_limit + 4096);
}
END_TEST

static void interrupt_on_progress(void *context, const SearchProgress *progress) {
  *(SearchProgress *)context = *progress;
  interrupted = true;
}

START_TEST(stops_at_other_limits) {
  ExploreRequest request = graph_request(endless);
  request.state_limit = 1000;
  ExploreResult result = explore_states(&request);
  assert_halted(&result, SEARCH_INCOMPLETE, "limit of 1000 states");

  request.state_limit = 0;
  set_time_limit(0.02);
  result = explore_states(&request);
  assert_halted(&result, SEARCH_INCOMPLETE, "time limit");

  SearchProgress progress = {0};
  set_time_limit(0);
  request.context = &progress;
  request.progress = interrupt_on_progress;
  result = explore_states(&request);
  interrupted = false;
  assert_halted(&result, SEARCH_INCOMPLETE, "interrupted");
  ck_assert(progress.states > 0 && progress.states <= result.states && progress.bytes > 0);
}
END_TEST

typedef struct {
  const uint32_t *expected; /* Depths or distances. */
  uint64_t seen, stop_after, last;
} Observer;

static bool see_marked(void *context, const uint64_t *state) {
  Observer *observer = context;
  const uint64_t order = (uint64_t)observer->expected[*state] << 32 | *state;
  ck_assert(!observer->seen || order > observer->last);
  observer->last = order;
  return ++observer->seen == observer->stop_after;
}

START_TEST(shows_marked_states_in_order) {
  const Graph graph = {.nodes = 50000, .words = 3, .marked_every = 50};
  Observer observer = {.expected = graph_depths(&graph)};
  ExploreRequest request = graph_request(graph);
  request.context = &observer;
  request.on_marked = see_marked;
  checked_search(&request);
  uint64_t marked = 0;
  EACH (node, graph.nodes)
    marked +=
        observer.expected[node] != UNREACHED && graph_flags(&graph, (uint32_t)node) & FLAG_MARKED;
  ck_assert_uint_eq(observer.seen, marked);

  observer = (Observer){.expected = observer.expected, .stop_after = marked / 2};
  const ExploreResult result = explore_states(&request);
  ck_assert_uint_eq(result.flags, FLAG_MARKED);
  ck_assert_uint_eq(observer.seen, marked / 2);
  ck_assert_uint_eq(result.path_states - 1, observer.last >> 32);
  ck_assert_uint_eq(result.path[3 * (result.path_states - 1)], (uint32_t)observer.last);
}
END_TEST

static bool see_distance(void *context, const uint64_t *state, uint32_t distance) {
  Observer *observer = context;
  if (distance != observer->expected[*state]) ck_abort_msg("wrong distance %u", distance);
  observer->last += *state;
  return ++observer->seen != observer->stop_after;
}

START_TEST(gives_least_distances) {
  Graph graph = {.nodes = 60000, .words = 2};
  Observer observer = {.expected = graph_distances(&graph)};
  ExploreRequest request = graph_request(graph);
  request.exact = _i;
  request.livelock_flag = GRAPH_LIVELOCK;
  request.context = &observer;
  request.on_distance = see_distance;
  ExploreResult result = checked_search(&request);
  ck_assert_uint_eq(observer.seen, result.states);
  ck_assert_uint_eq(observer.last, result.counts[1]);

  observer.stop_after = observer.seen + 10;
  result = explore_states(&request);
  assert_halted(&result, SEARCH_FAILED, "distances");
  ck_assert_uint_eq(observer.seen, observer.stop_after);

  graph.trap_every = 5000;
  request.inputs = graph_request(graph).inputs;
  ck_assert_uint_eq(checked_search(&request).flags, GRAPH_LIVELOCK);
  ck_assert_uint_eq(observer.seen, observer.stop_after);
}
END_TEST

START_TEST(reads_the_machine_and_its_control_groups) {
  const char *root = scratch_path("");
  scratch_file("proc/meminfo", "MemTotal: 900 kB\nMemAvailable:    800 kB\n");
  ck_assert_uint_eq(available_memory(root), 800 * 1024);
  scratch_file("proc/self/cgroup", "4:memory:/job\n0::/outer/inner\n");
  scratch_file("sys/fs/cgroup/outer/inner/memory.max", "max\n");
  scratch_file("sys/fs/cgroup/outer/memory.max", "500000\n");
  scratch_file("sys/fs/cgroup/outer/memory.current", "300000\n");
  scratch_file("sys/fs/cgroup/outer/memory.stat", "inactive_file 1000\nactive_file 200\n");
  ck_assert_uint_eq(available_memory(root), 201200);
  scratch_file("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "90000\n");
  scratch_file("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "20000\n");
  ck_assert_uint_eq(available_memory(root), 70000);
}
END_TEST

START_TEST(heeds_memory_high_and_shared_mounts) {
  const char *root = scratch_path("");
  scratch_file("proc/self/cgroup", "5:name=memory:/other\n4:cpu,memory:/box/job\n0::/job\n");
  scratch_file("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
  scratch_file("sys/fs/cgroup/job/memory.max", "900000\n");
  scratch_file("sys/fs/cgroup/job/memory.high", "600000\n");
  ck_assert_uint_eq(available_memory(root), 600000);
  scratch_file("sys/fs/cgroup/memory/box/job/memory.limit_in_bytes", "500000\n");
  ck_assert_uint_eq(available_memory(root), 500000);
  scratch_file("proc/self/mountinfo",
               "30 25 0:30 / /groups/unified rw - cgroup2 cgroup2 rw\n"
               "31 25 0:31 /box /groups/memory,cpu rw shared:9 - cgroup cgroup rw,cpu,memory\n");
  scratch_file("groups/memory,cpu/job/memory.limit_in_bytes", "400000\n");
  ck_assert_uint_eq(available_memory(root), 400000);
  scratch_file("groups/unified/memory.high", "300000\n");
  ck_assert_uint_eq(available_memory(root), 300000);
}
END_TEST

START_TEST(refuses_what_its_counters_cannot_hold) {
  ExploreRequest request = graph_request((Graph){.nodes = 10, .words = 1});
  Explorer huge = *request.explorer;
  if (_i & 1) huge.max_successors = 1U << 26; /* Times a batch, this wraps to zero. */
  if (_i & 2) huge.words = UINT32_MAX;
  request.explorer = &huge;
  const ExploreResult result = explore_states(&request);
  assert_halted(&result, SEARCH_INCOMPLETE, "and the limit is");
}
END_TEST

START_TEST(a_state_limit_gives_the_same_figures_for_any_rounds) {
  ExploreRequest request = graph_request((Graph){.nodes = 2000000, .words = 1});
  request.state_limit = 300000;
  const ExploreResult wide = explore_states(&request);
  request.jobs = 1;
  request.memory_limit = 8 << 20;
  const ExploreResult narrow = explore_states(&request);
  assert_halted(&narrow, SEARCH_INCOMPLETE, "limit of 300000 states");
  ck_assert_uint_eq(narrow.states, wide.states);
  ck_assert_uint_eq(narrow.transitions, wide.transitions);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_state_limit_gives_the_same_figures_for_any_rounds);
  tcase_add_test(tests, heeds_memory_high_and_shared_mounts);
  tcase_add_loop_test(tests, refuses_what_its_counters_cannot_hold, 1, 4);
  tcase_add_loop_test(tests, agrees_with_the_plain_search, 0, 30);
  tcase_add_test(tests, the_archive_starts_only_when_memory_is_short);
  tcase_add_loop_exit_test(tests, the_audit_finds_a_damaged_table, EXIT_INTERNAL_ERROR, 0, 3);
  tcase_add_loop_test(tests, the_archive_changes_no_result, 0, 3);
  tcase_add_test(tests, prefers_a_property_to_a_limit);
  tcase_add_test(tests, finds_a_path_through_forgotten_levels);
  tcase_add_test(tests, spills_to_disk_under_a_memory_limit);
  tcase_add_loop_test(tests, stops_at_the_memory_limit, 0, 16);
  tcase_add_test(tests, stops_at_other_limits);
  tcase_add_test(tests, shows_marked_states_in_order);
  tcase_add_loop_test(tests, gives_least_distances, 0, 2);
  tcase_add_test(tests, reads_the_machine_and_its_control_groups);
}
