/* libFuzzer target: any bytes are compiled or refused with a message, and what compiles can be
   lowered, run, reduced, emitted, printed as tables and mutated. */
#include "base/bundled.h"
#include "gen/dsl/size.h"
#include "gen/native/emit_c.h"
#include "gen/reduce/reduce.h"
#include "properties/plan.h"
#include "report/table/table.h"
#include "tests/fuzz/survive.h"
#include "verify/mutate/faults.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS = 30, MOST_STATE_ELEMENTS = 2000 };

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
  emit_c(lay_out(reduce(model, (Reductions){.slice = true, .reset_dead = true})));
}

static void read_protocol_file(const char *path) {
  const char *error = NULL;
  const Source *const source = source_read(path, &error);
  if (!source) return;
  const Sources saved = bundled_sources();
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = protocol_compile("fuzz.c", source, &saved, &diagnostics);
  if (!protocol && !diagnostics.count) abort();
  if (!protocol) return;
  const size_t seed = source->length;
  lower_one(protocol, seed, &diagnostics);
  make_tables(protocol, (TableStyle){.transient = seed & 1, .expanded = seed & 2});
  const Faults faults = find_faults(protocol);
  if (faults.count)
    with_fault(protocol, &faults.items[seed % (size_t)faults.count], &(Diagnostics){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  survive_reading(bytes, size, read_protocol_file);
  return 0;
}
