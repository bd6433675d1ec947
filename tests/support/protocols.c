#include "tests/support/protocols.h"

#include "base/files.h"
#include "properties/plan.h"
#include "properties/state_set.h"
#include "tests/support/harness.h"

#include <string.h>

const char *file_text(const char *path) {
  const char *error = NULL;
  const Source *const source = source_read(path, &error);
  ck_assert_msg(source, "%s", error);
  return source ? source->text : "";
}

const char *replaced(const char *text, const char *old, const char *replacement) {
  const char *const at = strstr(text, old);
  ck_assert_msg(at && !strstr(at + 1, old), "\"%s\" does not occur exactly once", old);
  return at ? format("%.*s%s%s", (int)(at - text), text, replacement, at + strlen(old)) : text;
}

const char *errors_in(const char *text) {
  const char *error = NULL;
  const Source *const source = source_decode("test.c", text, strlen(text), &error);
  if (!source) return error;
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = protocol_compile("test.c", source, NULL, &diagnostics);
  if (protocol) {
    const Size size = make_size(protocol, 2, 1, 2, NULL);
    lower_search(protocol, &size, &(SearchPlan){.properties = protocol->claims}, true, false,
                 &diagnostics);
  }
  return text_string(&diagnostics.text);
}

/* Returns whether some step fails. */
static bool add_successors(Machine *machine, StateSet *set, const int *state) {
  int *const next = machine_copy(machine, state);
  bool fails = false;
  for (Move move = {0}; next_move(machine, state, &move);) {
    memcpy(next, state, set->bytes);
    if (machine_step(machine, next, move.rule))
      fails = true;
    else
      state_number(set, next);
  }
  return fails;
}

Reachable explore_plainly(Machine *machine) {
  const Model *const model = machine->model;
  StateSet set = {.bytes = (size_t)machine->state_size * sizeof(int)};
  Reachable reachable = {.failure_steps = -1};
  state_number(&set, machine_initial(machine));
  for (int depth = 0, next = 0;
       next < set.states.count && (reachable.failure_steps < 0 || reachable.failure_steps > depth);
       depth++)
    for (const int end = set.states.count; next < end; next++) {
      const int *const state = set.states.items[next];
      PUSH(reachable.states, state);
      const bool stuck = model->deadlock >= 0 &&
                         machine_evaluate(machine, state, model->outstanding) &&
                         !machine_can_progress(machine, state);
      if (stuck || machine_broken_invariant(machine, state, -1)) reachable.failure_steps = depth;
      if (add_successors(machine, &set, state) && reachable.failure_steps < 0)
        reachable.failure_steps = depth + 1;
    }
  return reachable;
}
