/* Each release's options, exit statuses and JSON fields are all still there. */
#include "gen/dsl/released_names.h"
#include "tests/support/protocols.h"
#include "tests/support/released.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A command of the file "interface", and what it gave. */
typedef struct {
  const char *line;
  int status;
  Strings fields; /* Such as ".searches[].states number". */
} Recorded;

typedef LIST(Recorded) Recordings;

static Recordings recordings(int release) {
  const Strings lines = split(file_text(recorded(release, "interface")), '\n');
  Recordings all = {0};
  for (int i = 0; i < lines.count;) {
    int64_t status = 0;
    ck_assert(starts_with(lines.items[i], "$ ") && i + 1 < lines.count &&
              parse_integer(lines.items[i + 1] + strlen("status "), 0, EXIT_INCOMPLETE, &status));
    Recorded command = {.line = lines.items[i] + strlen("$ "), .status = (int)status};
    for (i += 2; i < lines.count && *lines.items[i] == '.'; i++)
      PUSH(command.fields, lines.items[i]);
    PUSH(all, command);
  }
  return all;
}

static const char *type_name(const json_t *json) {
  static const char *const names[] = {
      [JSON_OBJECT] = "object",  [JSON_ARRAY] = "array", [JSON_STRING] = "string",
      [JSON_INTEGER] = "number", [JSON_REAL] = "number", [JSON_TRUE] = "boolean",
      [JSON_FALSE] = "boolean",  [JSON_NULL] = "null"};
  return names[json_typeof(json)];
}

static void add_fields(Strings *fields, const char *path, json_t *json) {
  const char *const field = format("%s %s", path, type_name(json));
  if (index_of(fields, field) < 0) PUSH(*fields, field);
  for (size_t i = 0; i < json_array_size(json); i++)
    add_fields(fields, format("%s[]", path), json_array_get(json, i));
  for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at))
    add_fields(fields, format("%s.%s", path, json_object_iter_key(at)), json_object_iter_value(at));
}

/* How the command now differs from its record; "" if it does not. */
static const char *difference(const Recorded *command) {
  Strings words = split(command->line, ' ');
  EACH (i, words.count)
    if (*words.items[i] == '@') words.items[i] = scratch_path(format(".%s", words.items[i] + 1));
  PUSH(words, NULL);
  const ProcessResult run = run_protocheck(words.items);
  if (run.status != command->status)
    return format("status %d, not %d: %.500s", run.status, command->status, run.errors);
  Strings fields = {0}, lost = {0};
  if (command->fields.count) add_fields(&fields, "", output_json(run));
  /* Which reports have a note is no part of the promise. */
  if (index_of(&fields, ".notes array") >= 0) PUSH(fields, ".notes[] string");
  EACH (i, command->fields.count)
    if (index_of(&fields, command->fields.items[i]) < 0) PUSH(lost, command->fields.items[i]);
  return join(&lost, ", ");
}

static const char *missing_program(const char *line) {
  const char *const program = starts_with(line, "crosscheck") ? "spin"
                              : strstr(line, " --mpi")        ? "mpicc"
                                                              : NULL;
  return program && !program_exists(program) ? program : NULL;
}

START_TEST(every_command_gives_its_status_and_fields) {
  setenv("OMPI_MCA_btl", "self", 1);
  setenv("OMPI_MCA_pml", "ob1", 1);
  setenv("OMPI_MCA_oob_tcp_if_include", "lo", 1);
  const Recordings all = recordings(_i);
  ck_assert_int_gt(all.count, 0);
  Strings changed = {0};
  EACH (i, all.count) {
    const char *const line = all.items[i].line;
    if (missing_program(line)) {
      printf("%s is not installed, so this is not run: %s\n", missing_program(line), line);
      continue;
    }
    /* Open MPI does not free all that it allocates. */
    if (strstr(line, " --mpi")) setenv("ASAN_OPTIONS", "detect_leaks=0", 1);
    const char *const change = difference(&all.items[i]);
    if (*change) PUSH(changed, format("%s\n  %s", line, change));
  }
  ck_assert_msg(!changed.count, "%.3000s", join(&changed, "\n"));
}

START_TEST(a_lost_option_status_or_field_is_noticed) {
  ASSERT_CONTAINS(difference(&(Recorded){.line = "list --gone"}), "status 2, not 0");
  Recorded command = {.line = "list --json"};
  PUSH(command.fields, ".protocols[].name string");
  PUSH(command.fields, ".protocols[].name number");
  PUSH(command.fields, ".gone string");
  ck_assert_str_eq(difference(&command), ".protocols[].name number, .gone string");
}

/* Whether some command gets past reading its arguments with this option. */
static bool is_used(const Recordings *all, const char *command, const char *option) {
  EACH (i, all->count) {
    const Strings words = split(all->items[i].line, ' ');
    if (all->items[i].status != EXIT_BAD_INPUT && equal(words.items[0], command) &&
        index_of(&words, option) >= 0)
      return true;
  }
  return false;
}

START_TEST(the_commands_use_every_option) {
  const Recordings all = recordings(_i);
  const Strings options = split(file_text(recorded(_i, "options")), '\n');
  ck_assert_int_gt(options.count, 100);
  EACH (i, options.count) {
    const Strings words = split(options.items[i], ' ');
    ck_assert_msg(is_used(&all, words.items[0], words.items[1]), "no command uses %s",
                  options.items[i]);
  }
  ck_assert(!is_used(&all, "list", "--quiet"));
}

/* Today's options are read from the help, so a new one is tested as it arrives. */
START_TEST(every_later_option_gives_way_to_a_parameter) {
  const Strings lines = split(PROTOCHECK("check", "--help").output, '\n');
  const char *const first = file_text(recorded(FIRST_RELEASE, "options"));
  int tried = 0;
  EACH (i, lines.count) {
    if (!starts_with(lines.items[i], "  --")) continue;
    const char *const option = substring(lines.items[i] + 4, strcspn(lines.items[i] + 4, " "));
    ck_assert_int_eq(option_gives_way(option), !strstr(first, format(" --%s\n", option)));
    if (!option_gives_way(option)) continue;
    const Strings parts = split(option, '-');
    const char *const name = join(&parts, "_");
    const ProcessResult run =
        check_text(format("#include \"rcc.c\"\nPARAMETER(%s, 0, 0, 99, \"\");\n"
                          "INVARIANT(given) { return %s == 77; }\n",
                          name, name),
                   format("--addrs 1 --property given --%s 77", option));
    ck_assert_msg(run.status == EXIT_HOLDS, "--%s: %s", option, run.errors);
    tried++;
  }
  ck_assert_int_gt(tried, 6);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, every_later_option_gives_way_to_a_parameter);
  tcase_add_loop_test(tests, every_command_gives_its_status_and_fields, 0, release_count());
  tcase_add_test(tests, a_lost_option_status_or_field_is_noticed);
  tcase_add_loop_test(tests, the_commands_use_every_option, 0, release_count());
}
