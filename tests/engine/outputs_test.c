/* What the commands write, and what they must never write over. */
#include "base/files.h"
#include "tests/support/harness.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SMALL "--caches", "2", "--addrs", "1"

static const char *contents(const char *path) {
  const char *error = NULL;
  size_t size = 0;
  const char *const text = read_file(path, 1 << 26, &size, &error);
  ck_assert_msg(text, "%s", error);
  return text;
}

static const char *protocol_at(const char *name) {
  return scratch_file(name, contents("tests/protocols/gossip.c"));
}

static const char *link_to(const char *target, const char *name) {
  ck_assert_int_eq(symlink(target, scratch_path(name)), 0);
  return scratch_path(name);
}

/* With no compiler and an empty cache, a search would fail in another way. */
static void forbid_searches(void) {
  setenv("PROTOCHECK_TIER", "compiled", 1);
  setenv("CC", "no-such-compiler", 1);
  setenv("XDG_CACHE_HOME", scratch_path("cache"), 1);
}

static void assert_refused(ProcessResult run, const char *cause) {
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, cause);
  ck_assert_str_eq(run.output, "");
}

START_TEST(no_name_of_an_input_is_written) {
  forbid_searches();
  const char *const included = protocol_at("included.c"), *const text = contents(included);
  const char *const top = scratch_file("top.c", "#include \"included.c\"\n");
  ck_assert_int_eq(link(included, scratch_path("hard.txt")), 0);
  const char *const names[] = {scratch_path("hard.txt"), link_to("top.c", "soft.txt"),
                               link_to("soft.txt", "softer.txt"), top,
                               scratch_path("./included.c")};
  EACH (i, COUNT_OF(names)) {
    assert_refused(PROTOCHECK("prove", top, "--certificate", names[i]), "replace the input");
    if (!ends_with(names[i], ".txt")) continue;
    assert_refused(PROTOCHECK(top, "--trace", names[i]), "replace the input");
  }
  ck_assert_str_eq(contents(included), text);
  ck_assert_str_eq(contents(top), "#include \"included.c\"\n");
}

START_TEST(a_litmus_test_is_not_written) {
  forbid_searches();
  scratch_file("tests/a.litmus", contents("litmus/suite/MP.litmus"));
  const char *const last = scratch_file("tests/z.litmus", contents("litmus/suite/SB.litmus"));
  const char *const trace = link_to(last, "trace.txt");
  assert_refused(PROTOCHECK("litmus", "lrcc", scratch_path("tests"), "--trace", trace),
                 "replace the input");
}

START_TEST(a_replayed_trace_is_not_written) {
  const char *const text = contents("tests/saved/trace-1.json");
  const char *const trace = scratch_file("trace.json", text);
  assert_refused(PROTOCHECK("replay", trace, "--as-saved", "--trace", trace), "replace the input");
  ck_assert_str_eq(contents(trace), text);
}

START_TEST(a_folder_with_an_input_in_its_way_is_refused) {
  forbid_searches();
  const char *const model = protocol_at("kept/search-1/model.c");
  const char *const folder = scratch_path("kept");
  assert_refused(PROTOCHECK("crosscheck", model, "--with", "rumur", "--keep", folder),
                 "it is the input");
  const char *const protocol = protocol_at("p.c");
  link_to(protocol, "kept/search-1/rank-0.checkpoint.new");
  assert_refused(PROTOCHECK(protocol, "--checkpoint", folder), "it is the input");
  assert_refused(PROTOCHECK(protocol, "--resume", folder), "it is the input");
}

START_TEST(a_resumed_checkpoint_is_not_written) {
  const char *const folder = scratch_path("kept");
  ASSERT_STATUS(PROTOCHECK("rcc", SMALL, "--checkpoint", folder), EXIT_HOLDS);
  const char *const trace = link_to("kept/search-1/rank-0.checkpoint", "trace.json");
  assert_refused(PROTOCHECK("rcc", SMALL, "--resume", folder, "--trace", trace), "the input");
  ASSERT_STATUS(
      PROTOCHECK("rcc", SMALL, "--resume", folder, "--trace", scratch_file("kept/t.json", "")),
      EXIT_HOLDS);
}

START_TEST(an_output_that_cannot_be_written_is_refused_first) {
  forbid_searches();
  const char *const plain = scratch_file("plain", "");
  /* Not even root can create a file in /proc. */
  const char *const files[] = {"/proc/out.txt", format("%s/out.txt", plain),
                               link_to("loop.txt", "loop.txt"), link_to("absent/x", "lost.txt"),
                               scratch_path(format("%0300d.txt", 0))};
  EACH (i, COUNT_OF(files)) {
    assert_refused(PROTOCHECK("lrcc", "--trace", files[i]), "--trace");
    assert_refused(PROTOCHECK("litmus", "lrcc", "MP", "--trace", files[i]), "--trace");
    assert_refused(PROTOCHECK("prove", "lrcc", "--certificate", files[i]), "--certificate");
  }
  const char *const folders[] = {"/proc", "/proc/new/newer", plain, format("%s/new", plain)};
  EACH (i, COUNT_OF(folders)) {
    assert_refused(PROTOCHECK("lrcc", "--checkpoint", folders[i]), "--checkpoint");
    assert_refused(PROTOCHECK("crosscheck", "lrcc", "--keep", folders[i]), "--keep");
    assert_refused(PROTOCHECK("litmus", "lrcc", "--enumerate", "2", "--output", folders[i]),
                   "--output");
  }
}

START_TEST(an_output_goes_to_the_end_of_its_links) {
  const char *const target = _i ? scratch_file("real/proof", "old") : scratch_path("real/proof");
  scratch_file("real/other", "");
  if (_i) ck_assert_int_eq(chmod(target, 0600), 0);
  link_to("proof", "real/inner");
  const char *const outer = link_to("real/inner", "outer");
  ASSERT_STATUS(PROTOCHECK("prove", protocol_at("p.c"), SMALL, "--certificate", outer), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("certify", target), EXIT_HOLDS);
  struct stat status;
  ck_assert(lstat(outer, &status) == 0 && S_ISLNK(status.st_mode));
  ck_assert(lstat(target, &status) == 0 && (!_i || (status.st_mode & 0777) == 0600));
}

START_TEST(a_pipe_or_descriptor_is_written_in_place) {
  const char *const trace = "tests/saved/trace-1.json", *const fifo = scratch_path("fifo.svg");
  ASSERT_CONTAINS(
      PROTOCHECK("replay", trace, "--as-saved", "--trace", link_to("/dev/stdout", "out.svg"))
          .output,
      "</svg>");

  ck_assert_int_eq(mkfifo(fifo, 0600), 0);
  const int reader = open(fifo, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  ck_assert_int_ge(fcntl(reader, F_SETPIPE_SZ, 1 << 18), 0);
  ASSERT_STATUS(PROTOCHECK("replay", trace, "--as-saved", "--trace", fifo), EXIT_HOLDS);
  char first = 0;
  ck_assert(read(reader, &first, 1) == 1 && first == '<' && !is_regular_file(fifo));

  const char *const log = scratch_file("log", "earlier\n");
  const char *const inherited = format("/dev/fd/%d", open(log, O_WRONLY | O_APPEND));
  ASSERT_STATUS(PROTOCHECK("replay", trace, "--as-saved", "--trace", link_to(inherited, "log.svg")),
                EXIT_HOLDS);
  ck_assert(starts_with(contents(log), "earlier\n<"));
}

START_TEST(the_cache_is_private) {
  setenv("PROTOCHECK_TIER", "compiled", 1);
  umask(022);
  setenv("XDG_CACHE_HOME", scratch_path("new/cache"), 1);
  ASSERT_STATUS(PROTOCHECK("tests/protocols/gossip.c", SMALL, "--property", "deadlock"),
                EXIT_HOLDS);
  const char *const folders[] = {"new", "new/cache", "new/cache/protocheck"};
  EACH (i, COUNT_OF(folders)) {
    struct stat status;
    ck_assert_int_eq(stat(scratch_path(folders[i]), &status), 0);
    ck_assert_int_eq(status.st_mode & 0777, 0700);
  }
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, no_name_of_an_input_is_written);
  tcase_add_test(tests, a_litmus_test_is_not_written);
  tcase_add_test(tests, a_replayed_trace_is_not_written);
  tcase_add_test(tests, a_folder_with_an_input_in_its_way_is_refused);
  tcase_add_test(tests, a_resumed_checkpoint_is_not_written);
  tcase_add_test(tests, an_output_that_cannot_be_written_is_refused_first);
  tcase_add_loop_test(tests, an_output_goes_to_the_end_of_its_links, 0, 2);
  tcase_add_test(tests, a_pipe_or_descriptor_is_written_in_place);
  tcase_add_test(tests, the_cache_is_private);
}
