#include "cli/litmus_option.h"

#include "cli/litmus_judge.h"

const Flag litmus_option_flags[] = {
    {"litmus", "FILE", "run this litmus test, in place of free threads"},
    {0},
};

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
  return test ? litmus_model(job->protocol, test, arguments) : NULL;
}
