#include "tests/support/protocols.h"

#include "base/files.h"
#include "base/intern.h"
#include "properties/plan.h"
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
static bool add_successors(Interpreter *interpreter, Interner *set, const int *state) {
  int *const next = interpreter_copy(interpreter, state);
  bool fails = false;
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    memcpy(next, state, (size_t)interpreter->state_size * sizeof *state);
    if (interpreter_step(interpreter, next, move.rule))
      fails = true;
    else
      intern_state(set, interpreter, next);
  }
  return fails;
}

Reachable explore_plainly(Interpreter *interpreter) {
  const Model *const model = interpreter->model;
  Interner set = {0};
  Reachable reachable = {.failure_steps = -1};
  intern_state(&set, interpreter, interpreter_initial(interpreter));
  for (int depth = 0, next = 0;
       next < set.count && (reachable.failure_steps < 0 || reachable.failure_steps > depth);
       depth++)
    for (const int end = set.count; next < end; next++) {
      int *const state = NEW_ARRAY(int, interpreter->state_size);
      load_state(&set, interpreter, next, state);
      PUSH(reachable.states, state);
      const bool stuck = model->deadlock >= 0 &&
                         interpreter_evaluate(interpreter, state, model->outstanding) &&
                         !interpreter_can_progress(interpreter, state);
      if (stuck || interpreter_broken_invariant(interpreter, state, -1))
        reachable.failure_steps = depth;
      if (add_successors(interpreter, &set, state) && reachable.failure_steps < 0)
        reachable.failure_steps = depth + 1;
    }
  interner_free(&set);
  return reachable;
}
