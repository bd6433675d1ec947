#include "tests/support/harness.h"
#include "verify/check/coverage.h"
#include "verify/job.h"

#include <string.h>

/* With one cache and one address there are four states, so the counts can be worked out. */
static const char *const toy = "tests/protocols/partly-covered.c";

static const json_t *cell_named(const json_t *coverage, const char *name) {
  const json_t *const cells = json_field(coverage, "cells");
  for (size_t i = 0; i < json_array_size(cells); i++)
    if (equal(json_text(json_array_get(cells, i), "cell"), name)) return json_array_get(cells, i);
  return NULL;
}

static const char *pair_counts(const json_t *coverage, const char *name) {
  const json_t *const pairs = json_field(cell_named(coverage, name), "pairs");
  Strings counts = {0};
  for (size_t i = 0; i < json_array_size(pairs); i++) {
    const json_t *const pair = json_array_get(pairs, i);
    PUSH(counts,
         format("%s%s %s %d", json_flag(pair, "busy") ? "busy " : "", json_text(pair, "state"),
                json_text(pair, "event"), (int)json_whole(pair, "fired")));
  }
  return join(&counts, ", ");
}

START_TEST(each_pair_is_counted) {
  const ProcessResult run =
      PROTOCHECK(toy, "--caches", "1", "--addrs", "1", "--coverage", "--json", "--no-slicing");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const coverage = json_field(output_json(run), "coverage");
  ck_assert(json_flag(coverage, "complete"));
  ck_assert_int_eq(json_whole(coverage, "states"), 4);
  ck_assert_int_eq(json_whole(coverage, "unfired_cells"), 1);
  ck_assert_str_eq(pair_counts(coverage, "(V | Lost, Load | Store)"),
                   "V Load 1, Lost Load 0, V Store 1, Lost Store 0");
  ck_assert_str_eq(pair_counts(coverage, "(V, Mark)"), "V Mark 1");
  ck_assert_str_eq(pair_counts(coverage, "(ALWAYS(I), Probe)"), "I Probe 1, busy I Probe 2");
  ck_assert_str_eq(pair_counts(coverage, "(ANY, Fence)"), "ANY Fence 2");
  ck_assert_str_eq(pair_counts(coverage, "(I, Load | Store)"), "I Load 1");
  ck_assert_ptr_null(cell_named(coverage, "(I, Acquire)"));
}
END_TEST

START_TEST(text_tells_unfired_from_stalling) {
  const ProcessResult run = PROTOCHECK(toy, "--caches", "1", "--addrs", "1", "--coverage");
  ASSERT_CONTAINS(run.output, "NEVER  l1 (Lost, Evict) partly-covered.c:");
  ASSERT_CONTAINS(run.output, "only stalls  l1 (V, Evict) partly-covered.c:");
  ASSERT_CONTAINS(run.output, "but never for (Lost, Load), (Lost, Store)");
  ASSERT_CONTAINS(run.output, "7 of 8 cells fired, for 9 of their 12 pairs");
  const ProcessResult quiet =
      PROTOCHECK(toy, "--caches", "1", "--addrs", "1", "--coverage", "--quiet");
  ASSERT_CONTAINS(quiet.output, "NEVER");
  ck_assert_ptr_null(strstr(quiet.output, "(ANY, Fence)"));
}
END_TEST

START_TEST(a_count_cut_short_says_so) {
  const ProcessResult run =
      PROTOCHECK("lrcc", "--caches", "4", "--coverage", "--time-limit", "0.01");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "More may fire, since the count is incomplete");
}
END_TEST

/* Some cells are there for several words, an L2 that keeps dirty lines, or a full L1. */
static Strings sizes_that_cover(const char *name) {
  Strings sizes = {0};
  if (equal(name, "rcc-multi-gpu")) {
    PUSH(sizes, "--caches 1 --gpus 1 --dirty-l2 1");
    PUSH(sizes, "--caches 1 --gpus 1 --ways 1");
  } else {
    PUSH(sizes, equal(name, "lrcc") ? "--addrs 1 --words 2" : "--addrs 1");
  }
  return sizes;
}

START_TEST(every_bundled_cell_fires) {
  const Strings names = bundled_names(false);
  EACH_ITEM (const char *, name, names) {
    const Strings sizes = sizes_that_cover(name);
    const json_t *coverages[2] = {0};
    EACH (i, sizes.count) {
      const char *const size = sizes.items[i];
      coverages[i] = json_field(
          output_json(run_line(format("%s %s --property protocol --coverage --json", name, size))),
          "coverage");
      ck_assert(json_flag(coverages[i], "complete"));
    }
    EACH (k, json_count(coverages[0], "cells")) {
      bool is_covered = false;
      EACH (i, sizes.count) {
        const json_t *const cell = json_item(coverages[i], "cells", k);
        is_covered |= json_whole(cell, "fired") > 0 || json_flag(cell, "only_stalls");
      }
      ck_assert_msg(is_covered, "a cell of %s never fires", name);
    }
  }
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, every_bundled_cell_fires);
  tcase_add_test(tests, each_pair_is_counted);
  tcase_add_test(tests, text_tells_unfired_from_stalling);
  tcase_add_test(tests, a_count_cut_short_says_so);
}
