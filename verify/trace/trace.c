#include "verify/trace/trace.h"

#include "verify/trace/causes.h"
#include "verify/trace/recorder.h"

#include <string.h>

const Actor memory_actor = {.id = -1, .name = "memory"}, time_actor = {.id = -2, .name = "time"},
            program_actor = {.id = -3, .name = "program"};

Trace *new_trace(const Protocol *protocol, const Model *model) {
  Part *const addresses = NEW_ARRAY(Part, model->addresses->size);
  Part *const threads = NEW_ARRAY(Part, MAX_THREADS);
  EACH (i, model->addresses->size)
    addresses[i] = (Part){.id = i, .name = value_text(model->addresses, i)};
  EACH (i, MAX_THREADS)
    threads[i] = (Part){.id = i, .name = format("thread %d", i), .is_thread = true};
  return NEW_WITH(Trace, .protocol = protocol, .model = model, .description = model->description,
                  .addresses = addresses, .threads = threads, .cycle_start = -1);
}

static const char *judge_livelock(Trace *trace, Interpreter *interpreter, const int *state,
                                  const int *cycle_state) {
  if (trace->cycle_start >= 0) {
    if (!cycle_state ||
        memcmp(cycle_state, state, (size_t)interpreter->state_size * sizeof *state) != 0)
      return "the cycle does not return to its start";
    for (int i = trace->cycle_start; i < trace->steps.count; i++)
      if (trace->steps.items[i].move.rule->voluntary)
        return format("step %d of the cycle is voluntary", i + 1);
  }
  if (explore_trap(interpreter, state).drains)
    return "the outstanding work can still drain from the last state";
  PUSH(
      trace->conclusion,
      trace->cycle_start < 0
          ? "work is outstanding, and nothing can drain it"
          : format(
                "steps %d to %d can repeat for ever, and no other steps drain the outstanding work",
                trace->cycle_start + 1, trace->steps.count));
  return NULL;
}

/* Why the last state does not show the failure, or NULL. */
static const char *judge_state(Trace *trace, Interpreter *interpreter, const int *state,
                               const int *cycle_state) {
  const Model *const model = trace->model;
  const int property = index_of(&model->properties, trace->property);
  if (property < 0)
    return interpreter_evaluate(interpreter, state, model->marked)
               ? NULL
               : format("the last state does not show a failure of %s", printable(trace->property));
  if (property == model->livelock) return judge_livelock(trace, interpreter, state, cycle_state);
  if (property == model->deadlock) {
    if (!interpreter_evaluate(interpreter, state, model->outstanding))
      return "no work is outstanding in the last state";
    if (interpreter_can_progress(interpreter, state))
      return "the last state has a step that is not voluntary";
    PUSH(trace->conclusion, "work is outstanding, and no step can advance it");
    return NULL;
  }
  const Invariant *const broken = interpreter_broken_invariant(interpreter, state, property);
  if (!broken) return format("%s does not fail at the end", printable(trace->property));
  Strings parts = {0};
  if (broken->parameter)
    PUSH(parts, value_text(broken->parameter->domain, interpreter->bounds[broken->parameter->id]));
  PUSH(trace->conclusion, check_words(broken->check, &parts));
  return NULL;
}

static const char *run_moves(Trace *trace, Recorder *recorder, Interpreter *interpreter,
                             const Moves *moves) {
  const int *const state = trace->final_state;
  const int *cycle_state = NULL;
  EACH (i, moves->count) {
    const Move move = moves->items[i];
    if (i == trace->cycle_start) cycle_state = interpreter_copy(interpreter, state);
    if (!interpreter_enabled(interpreter, state, move.rule, move.arguments))
      return format("step %d, %s, is not enabled", i + 1, move.rule->name);
    const Stmt *const failure = record_move(recorder, move);
    if (!failure) continue;
    const bool expected =
        i + 1 == moves->count &&
        failure->check->property == index_of(&trace->model->properties, trace->property);
    return expected ? NULL
                    : format("step %d ends the run in another way: %s", i + 1,
                             trace->conclusion.items[0]);
  }
  return judge_state(trace, interpreter, state, cycle_state);
}

static void explain(Trace *trace, const ValueHistory *values, Interpreter *interpreter) {
  const int property = index_of(&trace->model->properties, trace->property);
  const bool is_of_values =
      equal(trace->property, "data-value") || equal(trace->property, "ordering");
  if (property < 0)
    explain_stale_read(trace, values, 0);
  else if (property == trace->model->deadlock || property == trace->model->livelock)
    explain_waits(trace, interpreter, trace->final_state);
  else if (!is_of_values || !explain_stale_read(trace, values, trace->steps.count - 1))
    explain_failure(trace);
}

Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation) {
  Trace *const trace = new_trace(protocol, plain);
  trace->property = counterexample->property;
  trace->cycle_start = counterexample->cycle_start;
  Interpreter *const interpreter = new_interpreter(plain);
  Recorder *const recorder = begin_recording(trace, interpreter, interpreter_initial(interpreter));
  *refutation = run_moves(trace, recorder, interpreter, &counterexample->moves);
  if (*refutation) return NULL;
  explain(trace, recorded_values(recorder), interpreter);
  return trace;
}

static const Rule *failing_step(Trace *trace, Interpreter *interpreter, const int *state,
                                int property) {
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    int *const after = interpreter_copy(interpreter, state);
    const Stmt *const failure = interpreter_step(interpreter, after, move.rule);
    if (!failure || failure->check->property != property) continue;
    conclude_with(trace, interpreter, failure, after);
    return move.rule;
  }
  return NULL;
}

/* Such a state has its own number of caches, and says of which kind each is. */
static void name_caches(Trace *trace, Model *model, const Interpreter *interpreter,
                        const int *state) {
  const Description *const example = model->description;
  Description *const own = arena_copy(example, sizeof *own);
  const char **const names = NEW_ARRAY(const char *, model->caches->size);
  int *const counts = NEW_ARRAY(int, own->controllers.count);
  own->caches = model->caches->size;
  own->actors.count = own->actors.capacity = 0;
  EACH (i, own->caches) {
    const ControllerInfo *const kind =
        model->kind ? &own->controllers.items[state[interpreter->offsets[model->kind->id] + i]]
                    : example->actors.items[0].controller;
    names[i] = format("%s[%d]", kind->name, counts[kind - own->controllers.items]++);
    PUSH(own->actors, (Actor){.id = i, .name = names[i], .controller = kind});
  }
  for (int i = example->caches; i < example->actors.count; i++) {
    Actor home = example->actors.items[i];
    home.id = own->actors.count;
    PUSH(own->actors, home);
  }
  model->caches->names = names;
  trace->description = own;
}

/* A line for each actor, with what is not blank. */
static void list_contents(Trace *trace, const Interpreter *interpreter, const int *state) {
  add_entries(trace, interpreter, NEW_ARRAY(int, interpreter->state_size));
  EACH (id, trace->description->actors.count + 1) {
    const Actor *const owner =
        id < trace->description->actors.count ? actor_of(trace, NULL, id) : &memory_actor;
    Strings parts = {0};
    EACH_REF (StateEntry *, entry, trace->entries) {
      const Part *const part = entry->line.part;
      if (entry->line.owner == owner && entry->var->role != ROLE_AWAIT &&
          update_entry(trace, entry, interpreter, state))
        PUSH(parts, format("%s%s%s %s", part ? part->name : "", part ? " " : "", entry->var->field,
                           value_after(entry, 0)->text));
    }
    if (parts.count) PUSH(trace->conclusion, format("%s has %s", owner->name, join(&parts, ", ")));
  }
  if (trace->conclusion.count == 1)
    PUSH(trace->conclusion, "every controller is as it was at the start");
}

/* Such as a home's buffer, which belongs to no controller. */
static void list_shared_variables(Trace *trace, const Interpreter *interpreter, const int *state) {
  EACH_ITEM (const Var *, var, trace->model->vars) {
    if (var->storage != STORAGE_STATE || var->rank || var->owner || var->role == ROLE_GHOST)
      continue;
    const int value = state[interpreter->offsets[var->id]];
    if (value)
      PUSH(trace->conclusion, format("%s is %s", var->name, value_text(var->domain, value)));
  }
}

Strings faults_of(Model *model, const int *state, int property, const Rule **failing) {
  Trace *const trace = new_trace(NULL, model);
  Interpreter *const interpreter = new_interpreter(model);
  name_caches(trace, model, interpreter, state);
  *failing = failing_step(trace, interpreter, state, property);
  if (!*failing && property != PROPERTY_LIMIT) {
    trace->property = model->properties.items[property];
    judge_state(trace, interpreter, state, NULL);
  }
  if (trace->conclusion.count) {
    list_contents(trace, interpreter, state);
    list_shared_variables(trace, interpreter, state);
    list_waits(trace, interpreter, state);
  }
  return trace->conclusion;
}

Trace *search_trace(const Protocol *protocol, const SearchResult *result, const char *marked_name) {
  Counterexample counterexample = result->counterexample;
  if (result->property == FOUND_MARKED) counterexample.property = marked_name;
  const char *refutation = NULL;
  Trace *const trace = replay(protocol, result->plain, &counterexample, &refutation);
  if (!trace)
    path_is_wrong(result, format("the search's counterexample does not replay: %s", refutation));
  return trace;
}
