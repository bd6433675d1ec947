/* Each limit of docs/dsl.md, through the command line and within 4 GB of address space: input at
   the limit is checked, and input just past it is refused by name. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define HEAD "OPERATIONS(Load); CACHE(c, I); HOME(h, R);\n"
#define TAIL "CONTROLLER(c) { ON(ANY, Load) { perform(memory); } }\n"

/* Each number from `first` to below `end`, between two texts. */
static const char *each(const char *before, const char *after, int first, int end) {
  Text text = {0};
  for (int i = first; i < end; i++) text_printf(&text, "%s%d%s", before, i, after);
  return text_string(&text);
}

static const char *times(const char *part, int count) {
  Text text = {0};
  EACH (i, count) text_add(&text, part);
  return text_string(&text);
}

static const char *declaring(const char *declarations) {
  return format(HEAD "%s\n" TAIL, declarations);
}

static const char *running(const char *declarations, const char *code) {
  return format(HEAD "%s\nCONTROLLER(c) { ON(ANY, Load) { perform(memory); %s } }\n", declarations,
                code);
}

static const char *bytes(int count) {
  return format(HEAD TAIL "%s", times("\n", count - (int)strlen(HEAD TAIL)));
}

static const char *includes(int count) {
  EACH (i, count) scratch_file(format("%d.h", i), format("// %d\n", i));
  return declaring(each("#include \"", ".h\"\n", 0, count));
}

static const char *tokens(int count) {
  /* Each use counts, as well as what it stands for. The protocol around them has 38. */
  const int left = count - 38;
  return declaring(format("#define T %s\n%s%s", times("; ", 999), times("T ", left / 1000),
                          times("; ", left % 1000)));
}

static const char *name(int length) { return running("", format("bool %s;", times("n", length))); }

static const char *number(int value) { return running("", format("assert(%d > 0);", value)); }

static const char *nesting(int levels) {
  return running("", format("%s%s", times("{", levels), times("}", levels)));
}

static const char *call_chain(int levels, bool callers_first) {
  Text text = {0};
  EACH (k, levels) {
    const int i = callers_first ? levels - 1 - k : k;
    text_printf(&text, "static bool f%d(void) { return %s; }\n", i,
                i ? format("f%d()", i - 1) : "true");
  }
  return running(text_string(&text), format("assert(f%d());", levels - 1));
}

static const char *calls_up(int levels) { return call_chain(levels, false); }

static const char *calls_down(int levels) { return call_chain(levels, true); }

static const char *controllers(int count) { return declaring(each("HOME(h", ", R);", 2, count)); }

static const char *states(int count) {
  return declaring(format("CACHE(c%s);", each(", S", "", 1, count)));
}

static const char *transients(int count) { return running("", times("WAIT_UNTIL(true);", count)); }

static const char *messages(int count) { return declaring(each("MESSAGES(M", ");", 0, count)); }

static const char *cells(int count) {
  Text text = {0};
  text_printf(&text, "HOME(h%s); VOLUNTARY(E0%s); CONTROLLER(h) {\n", each(", S", "", 0, 100),
              each(", E", "", 1, 40));
  EACH (i, count - 1) text_printf(&text, "ON(S%d, E%d) {}\n", i % 100, i / 100);
  return declaring(format("%s}", text_string(&text)));
}

static const char *invariants(int count) {
  return declaring(each("INVARIANT(i", ") { return true; }", 0, count));
}

static const char *names(int count) {
  return declaring(format("enum { %s };", each("N", ",", 4, count)));
}

static const char *fields(int count) {
  return declaring(format("PER_LINE(c, line, %s);", each("bool f", ";", 0, count)));
}

static const char *parameters(int count) {
  return running(format("static void f(bool p%s) {}", each(", bool p", "", 1, count)),
                 format("f(true%s);", times(", true", count - 1)));
}

static const char *macros(int levels) {
  Text text = {0};
  EACH (i, levels) text_printf(&text, "#define M%d %s\n", i, i ? format("M%d", i - 1) : "true");
  return running(text_string(&text), format("assert(M%d);", levels - 1));
}

static const char *locals(int count) { return running("", each("bool b", ";", 0, count)); }

static const char *cases(int count) {
  return running("", format("switch (caches) { %s }", each("case ", ": break;", 0, count)));
}

static const char *caches(int count) { return declaring(format("INSTANCES(c, %d, 1);", count)); }

static const char *threads(int count) { return declaring(format("INSTANCES(c, 1, %d);", count)); }

static const char *queue(int entries) {
  return running(format("QUEUE(c, q, %d, bool b;);", entries), "push(q); pop(q);");
}

static const char *channel(int entries) {
  return running(format("MESSAGES(Get); ORDERED(up, %d, Get); CONTROLLER(h) { ON(R, Get) { "
                        "send(sender, Get); } }",
                        entries),
                 "send(h, Get); AWAIT(Get);");
}

static const char *options(int count) {
  return running("", format("assert(choose(1, %d) > 0);", count));
}

static const char *choices(int count) {
  return running("", format("assert(choose(1, 256) * choose(1, 256) * choose(1, %d) > 0);",
                            count > 65536 ? 2 : 1));
}

static const char *steps(int count) {
  return running("INSTANCES(c, 16, 1);", format("assert(choose(1, 250) * choose(1, %d) > 0);",
                                                count > 1000000 ? 251 : 250));
}

static const struct {
  const char *(*protocol)(int count);
  int limit;
  const char *named;
} limits[] = {
    {bytes, 1 << 20, "limit of 1048576 bytes"},
    {includes, 64, "included files than the limit of 64"},
    {tokens, 2000000, "limit of 2,000,000 tokens"},
    {name, 255, "limit of 255 characters"},
    {number, 65535, "limit of 65535"},
    {nesting, 200, "limit of 200"},
    {calls_up, 300, "calls are deeper than the limit of 300"},
    {calls_down, 300, "calls are deeper than the limit of 300"},
    {controllers, 16, "controllers than the limit of 16"},
    {states, 120, "states than the limit of 120"},
    {transients, 250, "transient states than the limit of 250"},
    {messages, 106, "events than the limit of 106"},
    {cells, 4000, "cells than the limit of 4000"},
    {invariants, 16, "invariants than the limit of 16"},
    {names, 4000, "names than the limit of 4000"},
    {fields, 200, "fields than the limit of 200"},
    {parameters, 200, "parameters than the limit of 200"},
    {macros, 200, "200 levels"},
    {locals, 500, "locals than the limit of 500"},
    {cases, 256, "cases than the limit of 256"},
    {caches, 16, "1 to 16 caches"},
    {threads, 8, "1 to 8 threads"},
    {queue, 16, "from 1 to 16"},
    {channel, 16, "from 1 to 16"},
    {options, 256, "from 1 to 256"},
    {choices, 65536, "more ways than the limit of 65,536"},
    {steps, 1000000, "steps than the limit of 1,000,000"},
};

#if defined __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#elif defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
#define SANITIZED
#endif

/* A sanitizer reserves terabytes. */
static void limit_address_space(void) {
  const rlim_t most = (rlim_t)4 << 30;
#ifndef SANITIZED
  ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){most, most}), 0);
#endif
  (void)most;
}

static ProcessResult checked(const char *text, const char *addresses) {
  limit_address_space();
  const char *const path = scratch_file("limit.c", text);
  return strstr(text, "INSTANCES") ? PROTOCHECK(path, "--addrs", addresses)
                                   : PROTOCHECK(path, "--addrs", addresses, "--caches", "1");
}

START_TEST(input_at_a_limit_is_checked) {
  ASSERT_STATUS(checked(limits[_i].protocol(limits[_i].limit), "1"), EXIT_HOLDS);
}

START_TEST(input_past_a_limit_is_refused) {
  const char *const text = limits[_i].protocol(limits[_i].limit + 1);
  const ProcessResult run = checked(text, "1");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, limits[_i].named);
}

START_TEST(addresses_have_a_limit) {
  ASSERT_STATUS(checked(declaring(""), "16"), EXIT_HOLDS);
  const ProcessResult run = checked(declaring(""), "17");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "16");
}

/* No reduction removes a part, and the search is long enough to want a compiler. One would need
   minutes and gigabytes, so none may be started. */
START_TEST(the_most_parts_are_searched_without_a_compiler) {
  const char *const text =
      running(format("PER_LINE(c, x, bool b; COUNTER(20) n;); static void flip(void) { %s }\n"
                     "INVARIANT(seen) { return EVERY(c, !x.b || x.n == 3); }",
                     times("x.b = !x.b;", 500)),
              format("x.n = x.n == 20 ? 0 : x.n + 1; %s", times("flip();", 263)));
  setenv("PROTOCHECK_TIER", "auto", 1);
  setenv("CC", "no-such-compiler", 1);
  const ProcessResult run = checked(text, "2");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(run.errors, "");
}

START_TEST(what_multiplies_is_refused_by_every_command) {
  static const char *const commands[] = {"check", "prove", "crosscheck"};
  const char *const texts[] = {
      running("PER_LINE(c, x, int a, b, d, e;);", "x.a = choose(0, 255); x.b = choose(0, 255); x.d "
                                                  "= choose(0, 255); x.e = choose(0, 255);"),
      running("PER_LINE(c, x, bool b;);",
              format("assert(%s!x.b%s);", times("SOME(lines, x.b || ", 20), times(")", 20))),
      running("PER_LINE(c, x, bool b;);", format("%sx.b = !x.b;", times("FOR_EACH(lines) ", 30))),
      declaring(format("#define A %s\n#define B %s\n#define C %s\nC", times("; ", 999),
                       times("A ", 999), times("B ", 999))),
      declaring(format("INSTANCES(c, 16, 1); %s",
                       each("LINE_QUEUE(c, q", ", 16, cache_set a, b, d, e;);", 0, 8))),
  };
  limit_address_space();
  EACH (i, COUNT_OF(texts)) {
    const ProcessResult run =
        PROTOCHECK(commands[_i], scratch_file("large.c", texts[i]), "--addrs", i == 4 ? "16" : "2",
                   equal(commands[_i], "prove") ? "--certificate" : NULL, scratch_path("proof"));
    ASSERT_STATUS(run, EXIT_BAD_INPUT);
    ASSERT_CONTAINS(run.errors, "limit of");
  }
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, input_at_a_limit_is_checked, 0, COUNT_OF(limits));
  tcase_add_loop_test(tests, input_past_a_limit_is_refused, 0, COUNT_OF(limits));
  tcase_add_test(tests, addresses_have_a_limit);
  tcase_add_test(tests, the_most_parts_are_searched_without_a_compiler);
  tcase_add_loop_test(tests, what_multiplies_is_refused_by_every_command, 0, 3);
}
