/* A run that must stop does so in every phase, and leaves no process or file. The programs that it
   starts are replaced by a script that would never end, and that sends the signal itself. */
#include "base/files.h"
#include "tests/support/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define SMALL "tests/protocols/gossip.c", "--caches", "2", "--addrs", "1"
#define RUN(prelude, ...) run_after(prelude, (const char *const[]){__VA_ARGS__, NULL})

enum { HANG_SECONDS = 60 };

static const char lingering[] = "#!/bin/sh\n"
                                "trap '' INT TERM HUP\n"
                                ": > \"$TMPDIR/half-written\"\n"
                                "sleep 1000 &\n"
                                "echo $$ $! >> \"$SCRATCH/processes\"\n"
                                "[ -z \"$SIGNAL\" ] || kill -s \"$SIGNAL\" \"$TARGET\"\n"
                                "wait\n";

/* The shell runs the prelude, and then becomes the program. */
static ProcessResult run_after(const char *prelude, const char *const *arguments) {
  const char *error = NULL;
  ck_assert(make_directories(scratch_path("tmp"), &error));
  const char *const settings[] = {format("SCRATCH=%s", scratch_path("")),
                                  format("TMPDIR=%s", scratch_path("tmp")), NULL};
  Strings words = {0};
  PUSH(words, "sh");
  PUSH(words, "-c");
  PUSH(words, format("export TARGET=$$; %s\nexec \"$0\" \"$@\"", prelude));
  PUSH(words, protocheck_path());
  for (; *arguments; arguments++) PUSH(words, *arguments);
  PUSH(words, NULL);
  const ProcessResult run = run_process((ProcessRequest){.arguments = words.items,
                                                         .settings = settings,
                                                         .seconds = HANG_SECONDS,
                                                         .separate_errors = true});
  ck_assert_msg(!run.stopped, "it did not stop: %s", run.errors);
  ck_assert_msg(rmdir(scratch_path("tmp")) == 0, "it left temporary files");
  return run;
}

static void assert_processes_gone(void) {
  const char *error = NULL;
  size_t size = 0;
  const char *at = read_file(scratch_path("processes"), 1 << 16, &size, &error);
  ck_assert_msg(at, "the phase was never reached");
  for (char *end = NULL;; at = end) {
    const pid_t process = (pid_t)strtol(at, &end, 10);
    if (process <= 0) return;
    ck_assert_msg(kill(process, 0) != 0 && errno == ESRCH, "it left process %d", process);
  }
}

static const struct {
  const char *name;
  int status;
} signals[] = {{"INT", EXIT_INCOMPLETE},
               {"TERM", EXIT_INCOMPLETE},
               {"HUP", EXIT_INCOMPLETE},
               {"PIPE", 128 + SIGPIPE},
               {"QUIT", 128 + SIGQUIT}};

static void prepare_signal(int index) {
  setenv("SIGNAL", signals[index].name, 1);
  signal(SIGHUP, SIG_DFL);
  signal(SIGPIPE, SIG_DFL);
  signal(SIGQUIT, SIG_DFL);
}

START_TEST(the_compiler_ends_at_a_signal) {
  prepare_signal(_i);
  setenv("PROTOCHECK_TIER", "compiled", 1);
  setenv("CC", scratch_script("linger", lingering), 1);
  ASSERT_STATUS(RUN("ulimit -c 0", SMALL), signals[_i].status);
  assert_processes_gone();
}

START_TEST(the_compiler_ends_at_the_time_limit) {
  setenv("PROTOCHECK_TIER", "compiled", 1);
  setenv("CC", scratch_script("linger", lingering), 1);
  const ProcessResult run = RUN("", SMALL, "--time-limit", "1.5");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(format("%s%s", run.output, run.errors), "time limit");
  assert_processes_gone();
}

/* A long search starts the compiler beside it. */
START_TEST(the_compiler_beside_a_search_ends_with_it) {
  prepare_signal(_i ? 3 : 1);
  setenv("PROTOCHECK_TIER", "auto", 1);
  setenv("CC", scratch_script("linger", lingering), 1);
  ASSERT_STATUS(RUN("", "lrcc", "--caches", "4", "--addrs", "2"), signals[_i ? 3 : 1].status);
  assert_processes_gone();
}

/* The prover's process would keep the output open, if it were left. */
START_TEST(a_proof_shows_progress_and_ends_at_a_signal) {
  const ProcessResult run = RUN("exec 2> \"$SCRATCH/progress\"; (until grep -q Proving "
                                "\"$SCRATCH/progress\"; do sleep 0.1; done; kill -s INT $TARGET) &",
                                "lrcc", "--caches", "any", "--property", "ordering");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "interrupted");
}

START_TEST(a_peer_ends_at_a_hangup) {
  prepare_signal(2);
  scratch_script("bin/spin", lingering);
  const ProcessResult run = RUN("PATH=$SCRATCH/bin:$PATH", "crosscheck", SMALL, "--property",
                                "deadlock", "--keep", scratch_path("kept"));
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  assert_processes_gone();
  ck_assert(is_regular_file(scratch_path("kept/search-1/model.pml")));
}

START_TEST(workers_end_with_their_compilers) {
  prepare_signal(_i ? 3 : 1);
  scratch_script("linger", lingering);
  setenv("XDG_CACHE_HOME", scratch_path("cache"), 1);
  setenv("PROTOCHECK_TIER", "compiled", 1);
  setenv("CC",
         scratch_script("cc", "#!/bin/sh\n"
                              "[ $PPID != \"$TARGET\" ] || exec cc \"$@\"\n"
                              "echo $PPID >> \"$SCRATCH/processes\"\n"
                              "exec \"$SCRATCH/linger\"\n"),
         1);
  const ProcessResult run =
      RUN("", "mutate", SMALL, "--property", "deadlock", "--no-litmus", "--jobs", "2");
  ASSERT_STATUS(run, signals[_i ? 3 : 1].status);
  assert_processes_gone();
}

START_TEST(nohup_is_respected) {
  setenv("XDG_CACHE_HOME", scratch_path("cache"), 1);
  setenv("PROTOCHECK_TIER", "compiled", 1);
  setenv("CC", scratch_script("cc", "#!/bin/sh\nkill -s HUP \"$TARGET\" && exec cc \"$@\"\n"), 1);
  ASSERT_STATUS(RUN("trap '' HUP", SMALL, "--property", "deadlock"), EXIT_HOLDS);
}

START_TEST(a_silent_pipe_is_not_read_for_ever) {
  const char *const fifo = scratch_path("silent.c");
  ck_assert_int_eq(mkfifo(fifo, 0600), 0);
  if (_i) ck_assert_int_ge(open(fifo, O_RDWR | O_CLOEXEC), 0);
  const ProcessResult run = RUN("", fifo, "--time-limit", "0.1");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.errors, "time limit");
}

START_TEST(a_phase_that_cannot_ask_is_ended_by_force) {
  const char *const fifo = scratch_path("unread");
  ck_assert_int_eq(mkfifo(fifo, 0600), 0);
  ASSERT_STATUS(RUN("", "prove", SMALL, "--certificate", "/dev/null"), EXIT_HOLDS);
  const ProcessResult run = RUN("", "prove", SMALL, "--certificate", fifo, "--time-limit", "1");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_str_eq(run.errors, "protocheck: incomplete: the time limit was reached\n");
}

static void write_half_and_fail(void *how) {
  const char *error = NULL;
  AtomicFile file;
  setenv("TMPDIR", scratch_path("out"), 1);
  const char *const folder = make_temporary_directory(&error);
  if (!folder || !write_file(format("%s/file", folder), "", 0, &error) ||
      !atomic_open(&file, scratch_path("out/half"), &error))
    return;
  if (*(const int *)how == EXIT_BAD_INPUT) fatal("bad input");
  if (*(const int *)how == EXIT_INTERNAL_ERROR) UNREACHABLE();
  interrupted = true;
  stop_if_asked();
}

START_TEST(an_early_exit_leaves_no_file) {
  const char *error = NULL;
  ck_assert(make_directories(scratch_path("out"), &error));
  int status = 0;
  const pid_t worker = fork_worker(write_half_and_fail, &_i, true);
  while (!reap_worker(worker, false, &status)) usleep(1000);
  ck_assert(WIFEXITED(status) && WEXITSTATUS(status) == _i);
  ck_assert_int_eq(rmdir(scratch_path("out")), 0);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_compiler_ends_at_a_signal, 0, COUNT_OF(signals));
  tcase_add_test(tests, the_compiler_ends_at_the_time_limit);
  tcase_add_loop_test(tests, the_compiler_beside_a_search_ends_with_it, 0, 2);
  tcase_add_test(tests, a_proof_shows_progress_and_ends_at_a_signal);
  tcase_add_test(tests, a_peer_ends_at_a_hangup);
  tcase_add_loop_test(tests, workers_end_with_their_compilers, 0, 2);
  tcase_add_test(tests, nohup_is_respected);
  tcase_add_loop_test(tests, a_silent_pipe_is_not_read_for_ever, 0, 2);
  tcase_add_test(tests, a_phase_that_cannot_ask_is_ended_by_force);
  tcase_add_loop_test(tests, an_early_exit_leaves_no_file, EXIT_BAD_INPUT, EXIT_INTERNAL_ERROR + 1);
}
