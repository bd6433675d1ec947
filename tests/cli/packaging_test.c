/* The man page and the completion must agree with --help. tests/install.sh tries the installs. */
#include "gen/dsl/protocol.h"
#include "tests/support/harness.h"

#include <stdlib.h>
#include <string.h>

static const char *output_of(const char *const *arguments) {
  const ProcessResult run = run_process((ProcessRequest){.arguments = arguments, .seconds = 60});
  ASSERT_STATUS(run, 0);
  return run.output;
}

/* The completions of the last word, each between newlines. */
#define COMPLETIONS(...)                                                                           \
  format("\n%s", output_of((const char *const[]){"tests/complete.sh", getenv("PROTOCHECK"),        \
                                                 __VA_ARGS__, NULL}))

/* The first words of the indented lines that follow a heading. */
static Strings entries_under(const char *help, const char *heading) {
  Strings words = {0};
  const char *const start = strstr(help, heading);
  for (const char *at = start ? strchr(start, '\n') : ""; starts_with(at, "\n  ");
       at = strchr(at + 1, '\n'))
    PUSH(words, substring(at + 3, strcspn(at + 3, " \n")));
  return words;
}

static const char *roff_dashes(const char *word) {
  Text text = {0};
  for (; *word; word++) text_printf(&text, "%s%c", *word == '-' ? "\\" : "", *word);
  return text_string(&text);
}

START_TEST(every_command_and_option_is_documented_and_completed) {
  const char *const page =
      output_of((const char *const[]){"tools/packaging/man-page", getenv("PROTOCHECK"), NULL});
  const Strings commands = entries_under(PROTOCHECK("--help").output, "Commands:");
  const char *const first_words = COMPLETIONS("");
  ck_assert_int_ge(commands.count, 5);
  EACH (i, commands.count) {
    const char *const name = commands.items[i], *const start = strstr(
                                                    page, format(".SS \"protocheck %s", name));
    ck_assert_msg(start, "the man page lacks %s", name);
    const char *const next = strstr(start, "\n.S"), *const section =
                                                        substring(start, (size_t)(next - start));
    const char *const offered = COMPLETIONS(name, "--");
    const Strings options = entries_under(PROTOCHECK(name, "--help").output, "Options:");
    ASSERT_CONTAINS(first_words, format("\n%s\n", name));
    EACH (k, options.count) {
      ASSERT_CONTAINS(section, format(".TP\n\\fB%s\\fR", roff_dashes(options.items[k])));
      ASSERT_CONTAINS(offered, format("\n%s\n", options.items[k]));
    }
  }
}
END_TEST

START_TEST(values_are_completed) {
  ck_assert_str_eq(COMPLETIONS("table", "tc-weak-no-g"), "\ntc-weak-no-gwct\n");
  ck_assert_str_eq(COMPLETIONS("tc", "--lea"), "\n--lease\n");
  ck_assert_str_eq(COMPLETIONS("litmus", "--model", "ts"), "\ntso\n");
  ck_assert_str_eq(COMPLETIONS("replay", "Makef"), "\nMakefile\n");
  ck_assert_str_eq(COMPLETIONS("tc", "--caches", ""), "\n");
  const char *const properties = COMPLETIONS("tc", "--property", "");
  for (const char *const *name = built_in_properties; *name; name++)
    ASSERT_CONTAINS(properties, format("\n%s\n", *name));
  for (const char *at = COMPLETIONS("table", "--format", "") + 1; *at; at = strchr(at, '\n') + 1)
    ASSERT_STATUS(PROTOCHECK("table", "tc", "--format", substring(at, strcspn(at, "\n"))),
                  EXIT_HOLDS);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, every_command_and_option_is_documented_and_completed);
  tcase_add_test(tests, values_are_completed);
}
