/* --mpi under Open MPI, on the loopback interface only. */
#include "base/files.h"
#include "tests/support/harness.h"

#include <stdlib.h>
#include <string.h>

#define SMALL "lrcc", "--caches", "2", "--addrs", "1"
#define RUN(...) run_words((const char *const[]){__VA_ARGS__, NULL})
#define MPIRUN(...) (prepare_mpi(), RUN("mpirun", "--oversubscribe", __VA_ARGS__))

static ProcessResult run_words(const char *const *words) {
  const ProcessResult run =
      run_process((ProcessRequest){.arguments = words, .separate_errors = true, .seconds = 200});
  ck_assert_msg(run.started && !run.stopped, "%s did not end: %.2000s", words[0], run.errors);
  return run;
}

/* None of these chooses a transport. */
static void prepare_mpi(void) {
  static const char *const settings[][2] = {
      {"OMPI_MCA_oob_tcp_if_include", "lo"},
      {"OMPI_MCA_btl_tcp_if_include", "lo"},
      {"UCX_NET_DEVICES", "lo"},
      {"FI_TCP_IFACE", "lo"},
      {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
      {"OMPI_MCA_mpi_yield_when_idle", "1"},
      {"OMPI_MCA_odls_base_sigkill_timeout", "0"},
      {"ASAN_OPTIONS", "detect_leaks=0"}}; /* Open MPI does not free all that it allocates. */
  EACH (i, COUNT_OF(settings)) setenv(settings[i][0], settings[i][1], 1);
}

static void assert_counts_as_alone(ProcessResult run) {
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const shared = output_json(run);
  const json_t *const alone = output_json(PROTOCHECK(SMALL, "--json"));
  ck_assert_int_eq(total_states(shared), total_states(alone));
  const json_t *const first = json_item(shared, "searches", 0);
  ck_assert_int_eq(json_whole(first, "transitions"),
                   json_whole(json_item(alone, "searches", 0), "transitions"));
  ck_assert_int_gt(json_whole(first, "bytes_sent"), json_whole(first, "states"));
}

START_TEST(shares_a_search_by_default_and_over_tcp) {
  const char *const program = protocheck_path(), *const trace = scratch_path("trace.json");
  if (_i) {
    setenv("OMPI_MCA_pml", "ob1", 1);
    setenv("OMPI_MCA_btl", "self,tcp", 1);
  }
  ASSERT_STATUS(PROTOCHECK(SMALL), EXIT_HOLDS); /* Compiles once, rather than on each rank. */
  assert_counts_as_alone(MPIRUN("-n", "4", program, SMALL, "--mpi", "--json"));
  ASSERT_STATUS(MPIRUN("-n", "2", program, SMALL, "--mpi", "--property", "swmr", "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

/* Another mpicc must not get the first one's cached transport. This one makes the pieces tiny. */
START_TEST(another_mpicc_compiles_afresh_and_sends_in_pieces) {
  const char *const program = protocheck_path();
  ASSERT_STATUS(MPIRUN("-n", "1", program, SMALL, "--mpi"), EXIT_HOLDS);
  scratch_script("bin/mpicc", format("#!/bin/sh\n[ \"$1\" = -show ] || : > '%s'\n"
                                     "exec '%s' -DPIECE_WORDS=2 \"$@\"\n",
                                     scratch_path("compiled"), find_program("mpicc")));
  const char *const path = format("PATH=%s:%s", scratch_path("bin"), getenv("PATH"));
  assert_counts_as_alone(MPIRUN("-n", "3", "env", path, program, SMALL, "--mpi", "--json"));
  ck_assert(is_regular_file(scratch_path("compiled")));
}

START_TEST(ranks_that_differ_are_refused) {
  const char *const program = protocheck_path();
  const ProcessResult run = MPIRUN("-n", "1", program, SMALL, "--mpi", ":", "-n", "1", program,
                                   SMALL, "--mpi", "--hash-seed", "5");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "different protocols or options");
}

START_TEST(a_rank_does_not_search_alone_silently) {
  const ProcessResult run =
      MPIRUN("-n", "1", "env", "OMPI_COMM_WORLD_SIZE=4", protocheck_path(), SMALL, "--mpi");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "started 4 ranks, but this one finds itself alone");
  setenv("PMI_SIZE", "3", 1);
  ASSERT_CONTAINS(PROTOCHECK(SMALL).errors, "one of 3 ranks, and works alone");
}

START_TEST(ranks_on_different_tiers_count_as_one_process_does) {
  const char *const program = protocheck_path();
  assert_counts_as_alone(MPIRUN("-n", "1", program, SMALL, "--mpi", "--json", "--explorer-tier",
                                "bytecode", ":", "-n", "1", program, SMALL, "--mpi", "--json",
                                "--explorer-tier", "compiled"));
}

/* The second rank is interrupted while it compiles, and the first waits for it to search. */
START_TEST(one_rank_that_stops_ends_the_run) {
  const char *const program = protocheck_path();
  const char *const compiler =
      format("CC=%s", scratch_script("cc", "#!/bin/sh\nkill -s TERM $PPID\nexec sleep 1000\n"));
  const ProcessResult run =
      MPIRUN("-n", "1", program, SMALL, "--mpi", "--json", ":", "-n", "1", "env", compiler,
             "PROTOCHECK_TIER=compiled", program, SMALL, "--mpi", "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_ptr_null(strstr(run.output, "holds"));
}

/* MPI would call a function of ours in place of the C library's of that name, such as bind. */
START_TEST(the_program_exports_nothing_of_ours) {
  const char *const library = format("%s/libprotocheck.a", directory_name(protocheck_path()));
  const char *const exported = RUN("nm", "--dynamic", "--defined-only", protocheck_path()).output;
  const ProcessResult symbols = RUN("readelf", "--syms", "--wide", library);
  ASSERT_STATUS(symbols, 0);
  int functions = 0;
  char *rest = arena_copy(symbols.output, strlen(symbols.output) + 1);
  for (const char *line; (line = strsep(&rest, "\n"));) {
    if (!strstr(line, " GLOBAL ") || strstr(line, " UND ")) continue;
    functions += strstr(line, " FUNC ") != NULL;
    ck_assert_msg(!strstr(line, " FUNC ") || strstr(line, " HIDDEN "), "not hidden: %s", line);
    ck_assert_msg(!strstr(exported, format("%s\n", strrchr(line, ' '))), "exported: %s", line);
  }
  ck_assert_int_gt(functions, 100);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, the_program_exports_nothing_of_ours);
  if (!program_exists("mpirun") || !program_exists("mpicc")) {
    puts("Open MPI is not installed, so --mpi is not tested.");
    return;
  }
  tcase_add_loop_test(tests, shares_a_search_by_default_and_over_tcp, 0, 2);
  tcase_add_test(tests, another_mpicc_compiles_afresh_and_sends_in_pieces);
  tcase_add_test(tests, ranks_that_differ_are_refused);
  tcase_add_test(tests, a_rank_does_not_search_alone_silently);
  tcase_add_test(tests, ranks_on_different_tiers_count_as_one_process_does);
  tcase_add_test(tests, one_rank_that_stops_ends_the_run);
}
