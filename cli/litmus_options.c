#include "cli/litmus_options.h"

#include "cli/job_options.h"

const Flag litmus_bound_flags[] = {
    {"against", "MODEL", "judge a litmus test by this model, not the protocol's own"},
    {"assert", NULL, "a litmus condition that does not hold is a violation"},
    {"disturbances", "N", "allow at most N warming loads and evictions in a litmus test"},
    {"warm-any", NULL, "also warm lines that no thread of the cache will access"},
    {0}};

const Flag litmus_option_flags[] = {
    {"litmus", "FILE", "run this litmus test, in place of free threads"},
    {0},
};

LitmusSubject litmus_subject(const Protocol *protocol, const Arguments *arguments) {
  const char *const model =
      has_flag(arguments, "against") ? flag_text(arguments, "against") : protocol->memory_model;
  return (LitmusSubject){.protocol = protocol,
                         .parameters = parameter_values(protocol, arguments),
                         .model = model ? named_model(model) : NULL,
                         .asserts = has_flag(arguments, "assert"),
                         .capacity = (int)flag_integer(arguments, "capacity", 1, MAX_CAPACITY, 1)};
}

LitmusBounds litmus_bounds(const Arguments *arguments) {
  return (LitmusBounds){.disturbances = (int)flag_integer(arguments, "disturbances", 0,
                                                          MOST_DISTURBANCES, ANY_DISTURBANCES),
                        .atomic = has_flag(arguments, "atomic"),
                        .warm_any = has_flag(arguments, "warm-any")};
}

static bool lists(const Flag *table, const char *name) {
  while (table->name && !equal(table->name, name)) table++;
  return table->name;
}

const Model *chosen_litmus_model(const Job *job, const Arguments *arguments) {
  const char *const test = flag_text(arguments, "litmus");
  EACH (i, arguments->flags.count) {
    const char *const name = arguments->flags.items[i].name;
    if (equal(name, "atomic") || equal(name, "capacity")) continue;
    if (test && lists(size_flags, name))
      fatal("--%s does not go with --litmus, whose test sets the size and the properties", name);
    if (!test && lists(litmus_bound_flags, name)) fatal("--%s needs --litmus", name);
  }
  if (!test) return NULL;
  const LitmusSubject subject = litmus_subject(job->protocol, arguments);
  return litmus_model(&subject, test, litmus_bounds(arguments));
}
