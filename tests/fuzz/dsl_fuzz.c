/* libFuzzer target: any bytes are compiled or refused with a message, and what compiles can be
   lowered, reduced, printed and run. */
#include "base/bundled.h"
#include "gen/native/emit_c.h"
#include "gen/reduce/reduce.h"
#include "properties/plan.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS = 30, MOST_STATE_ELEMENTS = 2000 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* So that an #include never reaches the disk. */
static Sources bundled_sources(void) {
  Sources sources = {0};
  EACH (i, bundled_file_count)
    if (starts_with(bundled_files[i].path, "protocols/rcc"))
      PUSH(sources, bundled_source(bundled_files[i].path + strlen("protocols/")));
  return sources;
}

static void run(const Model *model, size_t seed) {
  Interpreter *const interpreter = new_interpreter(model);
  if (interpreter->state_size > MOST_STATE_ELEMENTS) return;
  int *const state = interpreter_initial(interpreter);
  EACH (step, STEPS) {
    Move chosen = {0}, move = {0};
    for (size_t left = 1 + (seed + (size_t)step * 7) % 5;
         left && next_move(interpreter, state, &move); left--)
      chosen = move;
    if (!chosen.rule || !interpreter_enabled(interpreter, state, chosen.rule, chosen.arguments) ||
        interpreter_step(interpreter, state, chosen.rule))
      return;
  }
}

static void lower_one(const Protocol *protocol, size_t seed, Diagnostics *diagnostics) {
  const Size size = make_size(protocol, 2, 1 + (int)(seed & 1), 2, NULL);
  SearchPlans plans = {0};
  if (size_problem(protocol, &size) ||
      !plan_searches(protocol, &size, &protocol->claims, &plans, diagnostics))
    return;
  const Model *const model = lower_search(
      protocol, &size, &plans.items[seed / 4 % (size_t)plans.count], true, seed & 2, diagnostics);
  if (!model) return;
  run(model, seed);
  if (seed % 3 == 0) emit_c(lay_out(reduce(model, (Reductions){true, true, 0})));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const ArenaMark mark = arena_mark();
  const char *error = NULL;
  const Source *const source = source_decode("fuzz.c", (const char *)bytes, size, &error);
  const Sources saved = bundled_sources();
  Diagnostics diagnostics = {0};
  const Protocol *const protocol =
      source ? protocol_compile("fuzz.c", source, &saved, &diagnostics) : NULL;
  if (source && !protocol && !diagnostics.count) abort();
  if (protocol) lower_one(protocol, size, &diagnostics);
  arena_release(mark);
  return 0;
}
