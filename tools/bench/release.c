/* Runs the same commands with a released program and with this one, by turns, and prints the
   medians of their wall times. Usage: release RELEASED PRESENT [CASE...]. */
#include "base/files.h"
#include "base/json.h"
#include "base/process.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RUNS = 5, MOST_WORDS = 10 };

#define MAIN_JOB "lrcc", "--caches", "3", "--addrs", "2"

typedef enum { SECONDS, SECONDS_A_FAULT, BYTES_A_STATE } Figure;

static const struct {
  const char *name;
  bool is_warm; /* An earlier run has filled the compile cache. */
  int runs;
  Figure figure;
  const char *words[MOST_WORDS];
} cases[] = {
    {"small", false, 5, SECONDS, {"lrcc", "--caches", "2", "--addrs", "2"}},
    {"main", false, 5, SECONDS, {MAIN_JOB}},
    {"control", true, 5, SECONDS, {MAIN_JOB, "--property", "single-owner,deadlock"}},
    {"threads", true, 3, SECONDS, {"rcc-o", "--threads-per-cache", "2", "--property", "ordering"}},
    {"mutate", false, 1, SECONDS_A_FAULT, {"mutate", "lrcc"}},
    {"memory", false, 1, BYTES_A_STATE, {MAIN_JOB, "--property", "deadlock", "--no-symmetry"}},
};

static const char *new_cache(void) {
  const char *error = NULL;
  const char *const folder = make_temporary_directory(&error);
  if (!folder) fatal("%s", error);
  return folder;
}

static double divisor(Figure figure, const json_t *report) {
  if (figure == SECONDS) return 1;
  const json_t *const search = json_array_get(json_object_get(report, "searches"), 0);
  const double count = figure == SECONDS_A_FAULT
                           ? (double)json_array_size(json_object_get(report, "faults"))
                           : json_number_value(json_object_get(search, "states"));
  if (count <= 0) fatal("a report has no faults, or no states");
  return count;
}

static double measure(int nth, const char *program, const char *cache) {
  Strings words = {0};
  PUSH(words, program);
  for (const char *const *word = cases[nth].words; *word; word++) PUSH(words, *word);
  PUSH(words, "--json");
  PUSH(words, NULL);
  const char *const settings[] = {format("XDG_CACHE_HOME=%s", cache), NULL};
  const ProcessResult run = run_process(
      (ProcessRequest){.arguments = words.items, .settings = settings, .separate_errors = true});
  stop_if_asked();
  if (run.status != EXIT_HOLDS) fatal("%s, case %s: %s", program, cases[nth].name, run.errors);
  json_t *const report = json_loads(run.output, 0, NULL);
  const double figure =
      (cases[nth].figure == BYTES_A_STATE ? (double)run.peak_bytes : run.seconds) /
      divisor(cases[nth].figure, report);
  json_decref(report);
  return figure;
}

static int compare_figures(const void *left, const void *right) {
  const double first = *(const double *)left, second = *(const double *)right;
  return (first > second) - (first < second);
}

static void print_case(int nth, char *const programs[2]) {
  static const char *const units[] = {"s", "s a fault", "B a state"};
  const int runs = cases[nth].runs;
  const char *const warm = new_cache();
  double figures[2][MOST_RUNS];
  EACH (side, cases[nth].is_warm ? 2 : 0) measure(nth, programs[side], warm);
  EACH (run, runs)
    EACH (side, 2)
      figures[side][run] = measure(nth, programs[side], cases[nth].is_warm ? warm : new_cache());
  EACH (side, 2) qsort(figures[side], (size_t)runs, sizeof(double), compare_figures);
  const double released = figures[0][runs / 2], present = figures[1][runs / 2];
  const char *const unit = units[cases[nth].figure];
  printf("| %s | %.3g %s | %.3g %s | %.2f |\n", cases[nth].name, released, unit, present, unit,
         present / released);
  fflush(stdout);
}

int main(int count, char **words) {
  if (count < 3) fatal("usage: release RELEASED PRESENT [CASE...]");
  catch_interrupts();
  Strings wanted = {0};
  for (int i = 3; i < count; i++) PUSH(wanted, words[i]);
  printf("| Case | Released | Present | Ratio |\n|---|---|---|---|\n");
  int measured = 0;
  EACH (i, COUNT_OF(cases)) {
    if (wanted.count && index_of(&wanted, cases[i].name) < 0) continue;
    print_case(i, words + 1);
    measured++;
  }
  if (measured < wanted.count) fatal("the cases are in tools/bench/release.c");
  return fflush(stdout) == 0 ? EXIT_HOLDS : EXIT_INTERNAL_ERROR;
}
