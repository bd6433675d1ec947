#include "tests/support/protocols.h"

#include "base/files.h"
#include "base/intern.h"
#include "gen/dsl/size.h"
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

static const Protocol *compiled(const char *text, Diagnostics *diagnostics) {
  const char *error = NULL;
  const Source *const source = source_decode("test.c", text, strlen(text), &error);
  if (!source) text_add(&diagnostics->text, error);
  return source ? protocol_compile("test.c", source, NULL, diagnostics) : NULL;
}

static Model *lowered(const Protocol *protocol, Size size, Diagnostics *diagnostics) {
  SearchPlan plan = {0};
  PUSH(plan.properties, "deadlock");
  EACH (i, protocol->invariants.count) PUSH(plan.properties, protocol->invariants.items[i].name);
  return lower_search(protocol, arena_copy(&size, sizeof size), &plan, true, false, diagnostics);
}

const char *errors_in(const char *text) {
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = compiled(text, &diagnostics);
  if (protocol) lowered(protocol, make_size(protocol, 2, 1, 2, NULL), &diagnostics);
  return text_string(&diagnostics.text);
}

const Protocol *protocol_of(const char *text) {
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = compiled(text, &diagnostics);
  ck_assert_msg(protocol, "%.2000s", text_string(&diagnostics.text));
  return protocol;
}

Model *plain_model(const Protocol *protocol, int caches, int threads, int addresses) {
  Diagnostics diagnostics = {0};
  Model *const model =
      lowered(protocol, make_size(protocol, caches, threads, addresses, NULL), &diagnostics);
  ck_assert_msg(model, "%.2000s", text_string(&diagnostics.text));
  return model;
}

const char *outcome_of(const char *text, int caches, int addresses) {
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = compiled(text, &diagnostics);
  const Model *const model =
      protocol ? lowered(protocol, make_size(protocol, caches, 1, addresses, NULL), &diagnostics)
               : NULL;
  if (!model) return text_string(&diagnostics.text);
  const char *const failure = explore_plainly(new_interpreter(model)).failure;
  return failure ? failure : "holds";
}

/* Returns the message of some step that fails, or NULL. */
static const char *add_successors(Interpreter *interpreter, Interner *set, const int *state) {
  int *const next = interpreter_copy(interpreter, state);
  const char *failure = NULL;
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    memcpy(next, state, (size_t)interpreter->state_size * sizeof *state);
    const Stmt *const failed = interpreter_step(interpreter, next, move.rule);
    if (failed)
      failure = failed->check->message;
    else
      intern_state(set, interpreter, next);
  }
  return failure;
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
      const Invariant *const broken = interpreter_broken_invariant(interpreter, state, -1);
      if (stuck || broken) {
        reachable.failure_steps = depth;
        reachable.failure = broken ? broken->check->message : "deadlock";
      }
      const char *const failure = add_successors(interpreter, &set, state);
      if (failure && reachable.failure_steps < 0) {
        reachable.failure_steps = depth + 1;
        reachable.failure = failure;
      }
    }
  interner_free(&set);
  return reachable;
}
