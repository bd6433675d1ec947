/* Each release's protocols still compile and mean the same, and today's still declare every
   name that a file which includes them may use. */
#include "base/files.h"
#include "tests/support/protocols.h"
#include "tests/support/released.h"
#include "verify/job.h"

#include <string.h>

static const char *file_name(const Source *source) { return source->path + strlen(BUNDLED_PREFIX); }

/* `saved` is as for lex. */
static const Protocol *compiled(const Source *source, const Sources *saved) {
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = protocol_compile(source->path, source, saved, &diagnostics);
  ck_assert_msg(protocol, "%.2000s", text_string(&diagnostics.text));
  return protocol;
}

static const Protocol *compiled_text(const char *text) {
  const char *error = NULL;
  const Source *const source = source_read(scratch_file("mine.c", text), &error);
  ck_assert_msg(source, "%s", error);
  return compiled(source, NULL);
}

static void add_tables(Strings *names, const Protocol *protocol) {
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    PUSH(*names, format("%s %s", controller->is_cache ? "cache" : "home", controller->name));
    EACH (k, controller->states.count)
      PUSH(*names, format("state %s of %s", controller->states.items[k], controller->name));
  }
  EACH (i, protocol->events.count)
    PUSH(*names, format("event %s of kind %d", protocol->events.items[i].name,
                        protocol->events.items[i].kind));
  EACH (i, protocol->records.count) {
    const Record *const record = protocol->records.items[i];
    EACH (k, record->fields.count)
      PUSH(*names,
           format("field %s.%s of type %d, extent %d, in %s", record->name,
                  record->fields.items[k]->name, record->fields.items[k]->type, record->extent,
                  record->controller ? record->controller->name : "messages"));
  }
}

/* Each name with all that its user relies on. */
static Strings declarations(const Protocol *protocol) {
  Strings names = {0};
  add_tables(&names, protocol);
  EACH (i, protocol->functions.count) {
    const Function *const function = protocol->functions.items[i];
    Strings types = {0};
    EACH (k, function->parameters.count)
      PUSH(types, format("%d", function->parameters.items[k]->type));
    PUSH(names, format("function %s(%s) of type %d", function->name, join(&types, ", "),
                       function->result.type));
  }
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    for (int value = parameter->least; value <= parameter->most; value++)
      PUSH(names, format("parameter %s = %d%s", parameter->name, value,
                         value == parameter->standard ? " by default" : ""));
  }
  EACH (i, protocol->invariants.count)
    PUSH(names, format("invariant %s", protocol->invariants.items[i].name));
  return names;
}

static const char *lost_names(const Protocol *old, const Protocol *present) {
  const Strings before = declarations(old), now = declarations(present);
  Strings lost = {0};
  EACH (i, before.count)
    if (index_of(&now, before.items[i]) < 0) PUSH(lost, before.items[i]);
  return join(&lost, "; ");
}

START_TEST(every_name_is_still_declared) {
  const Sources released = released_sources(_i);
  EACH (i, released.count) {
    const char *const name = file_name(released.items[i]);
    ck_assert_msg(bundled_source(name), "%s is no longer bundled", name);
    if (!ends_with(name, ".c")) continue;
    const char *const lost =
        lost_names(compiled(released.items[i], &released),
                   compiled_text(format("#include \"%s\"\n", base_name(name))));
    ck_assert_msg(!*lost, "%s has lost: %.2000s", name, lost);
  }
}

static const struct {
  const char *old, *new, *lost;
} losses[] = {
    {"(home, Idle, Spare)", "(home, Idle)", "state Spare of home"},
    {"(Get, Done, Hint)", "(Get, Done)", "event Hint"},
    {"bool used, seen;", "bool used; int seen;", "field line.seen"},
    {"helper(void)", "helper(bool flag)", "function helper()"},
    {"1, 1, 2,", "1, 1, 1,", "parameter spare = 2"},
    {"INVARIANT(sane)", "INVARIANT(sound)", "invariant sane"},
};

START_TEST(a_lost_name_is_noticed) {
  const char *text = file_text("tests/protocols/two-messages.c");
  text = replaced(replaced(text, "(home, Idle)", "(home, Idle, Spare)"), "(Get, Done)",
                  "(Get, Done, Hint)");
  text = format("%sstatic void helper(void) {}\nINVARIANT(sane) { return true; }\n",
                replaced(text, "bool used;", "bool used, seen;"));
  EACH (i, COUNT_OF(losses))
    ASSERT_CONTAINS(lost_names(compiled_text(text),
                               compiled_text(replaced(text, losses[i].old, losses[i].new))),
                    losses[i].lost);
}

/* Alone in a folder, a released file includes today's bundled ones, as a user's copy would. */
START_TEST(every_released_text_still_lowers) {
  const Sources released = released_sources(_i);
  EACH (i, released.count) {
    if (!ends_with(released.items[i]->path, ".c")) continue;
    const Protocol *const protocols[] = {compiled(released.items[i], &released),
                                         compiled_text(released.items[i]->text)};
    EACH (k, COUNT_OF(protocols)) {
      const Size size = make_size(protocols[k], 2, 1, 1, NULL);
      Diagnostics diagnostics = {0};
      ck_assert_msg(lower_search(protocols[k], &size, &(SearchPlan){0}, true, false, &diagnostics),
                    "%s: %.2000s", released.items[i]->path, text_string(&diagnostics.text));
    }
  }
}

/* With the first release's counts of states. */
static const struct {
  const char *file, *property, *verdict;
  json_int_t states;
} verdicts[] = {
    {"tc.c", "data-value", "holds", 2032},
    {"mesi.c", "single-owner", "holds", 459},
    {"pitfalls/rcc-o-stalled-recall.c", "deadlock", "violated", 129},
};

START_TEST(a_released_text_gives_its_verdict) {
  const json_t *const report =
      output_json(PROTOCHECK(recorded(FIRST_RELEASE, format("protocols/%s", verdicts[_i].file)),
                             "--addrs=1", "--property", verdicts[_i].property, "--json"));
  ck_assert_str_eq(property_verdict(report, verdicts[_i].property), verdicts[_i].verdict);
  ck_assert_int_eq(total_states(report), verdicts[_i].states);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_name_is_still_declared, 0, release_count());
  tcase_add_test(tests, a_lost_name_is_noticed);
  tcase_add_loop_test(tests, every_released_text_still_lowers, 0, release_count());
  tcase_add_loop_test(tests, a_released_text_gives_its_verdict, 0, COUNT_OF(verdicts));
}
