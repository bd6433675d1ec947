#include "litmus/models/reference.h"

#include "base/process.h"
#include "litmus/models/endings.h"
#include "litmus/models/race.h"

#include <stdlib.h>

enum { DEFAULT_STATE_LIMIT = 5000000, MAX_STATE_BYTES = 1 << 30, MAX_VALUES_NOTED = 64 };

static const ReferenceModel models[] = {
    {"sc", "sequential consistency", .reordering = REORDER_NOTHING},
    {"tso", "total store order", .reordering = REORDER_STORE_LOAD},
    {"pc", "processor consistency", REORDER_STORE_LOAD, .visibility = VISIBLE_IN_ORDER},
    {"pso", "partial store order", .reordering = REORDER_STORE_ANY},
    {"wo", "weak ordering", .reordering = REORDER_PLAIN},
    {"xc", "relaxed, with fences and writes that are not atomic", REORDER_INTO_REGION,
     .visibility = VISIBLE_AT_FENCE},
    {"rcsc", "scoped release consistency", REORDER_INTO_REGION, .visibility = VISIBLE_BY_SCOPE},
    {"hrf0", "SC for heterogeneous-race-free programs", .race_free_only = true},
    {"lsc", "lockstep sequential consistency", .lanes = LANES_LOCKSTEP},
    {"slsc", "strict lockstep sequential consistency", .lanes = LANES_ATOMIC},
};

const ReferenceModel *reference_model(const char *name) {
  EACH (i, COUNT_OF(models))
    if (equal(models[i].name, name)) return &models[i];
  return NULL;
}

Strings reference_model_names(void) {
  Strings names = {0};
  EACH (i, COUNT_OF(models)) PUSH(names, models[i].name);
  return names;
}

bool model_is_sequential(const ReferenceModel *model) {
  return model->reordering == REORDER_NOTHING && !model->race_free_only;
}

typedef struct {
  Core cores[MAX_TEST_THREADS];
  History memory;
  RaceMonitor monitor;
  int linked[MAX_TEST_THREADS]; /* The location of a load-linked that no write has followed, or -1.
                                 */
  uint64_t active; /* The lanes that have yet to perform their wavefront's current row. */
  int busy_wave;   /* Under LANES_ATOMIC: the wavefront in the middle of a row, or -1. */
} AbstractMachine;

typedef struct {
  int parent;
  Performed step;
} Arrival;

typedef struct {
  const LitmusTest *test;
  const ReferenceModel *model;
  ReferenceResult result;
  bool links;               /* The test has a load-linked. */
  int sizes[MAX_LOCATIONS]; /* Of the accesses to each location, or 0 until one has a size. */
  Interner states;
  StepGraph steps;
  int deadlocked; /* The first state in which running threads have no step, or -1. */
  Arrival *arrivals;
  int arrival_capacity;
  int current;              /* The state being expanded. */
  AbstractMachine from, to; /* That state, and the successor being built. */
  uint8_t packed[2 * sizeof(AbstractMachine)];
} Exploration;

static void transfer(const Exploration *run, AbstractMachine *machine, Packer *packer) {
  EACH (i, run->test->thread_count) {
    core_transfer(&machine->cores[i], &run->test->threads[i], packer);
    if (run->links) pack_int(packer, &machine->linked[i]);
  }
  history_transfer(&machine->memory, packer);
  race_transfer(&machine->monitor, packer);
  pack_mask(packer, &machine->active);
  pack_int(packer, &machine->busy_wave);
}

static AbstractMachine *unpack_current(Exploration *run, AbstractMachine *machine) {
  transfer(run, machine, &(Packer){.from = interned_bytes(&run->states, run->current)});
  return machine;
}

static uint32_t running_threads(const LitmusTest *test, const AbstractMachine *machine) {
  uint32_t running = 0;
  EACH (i, test->thread_count)
    if (!core_ended(&machine->cores[i], &test->threads[i])) running |= 1u << i;
  return running;
}

static uint32_t lanes_of(const LitmusTest *test, int wave) {
  uint32_t lanes = 0;
  EACH (i, test->thread_count)
    if (test->threads[i].wave == wave) lanes |= 1u << i;
  return lanes;
}

/* A wavefront that has ended a row starts the earliest row at which any of its lanes stands. */
static void start_rows(const LitmusTest *test, AbstractMachine *machine) {
  EACH (wave, test->thread_count) {
    const uint32_t lanes = lanes_of(test, wave);
    if (machine->active & lanes) continue;
    if (machine->busy_wave == wave) machine->busy_wave = -1;
    int earliest = INT32_MAX;
    EACH (i, test->thread_count) {
      if (!(lanes >> i & 1) || !machine->cores[i].count) continue;
      const int row = core_instruction(&machine->cores[i], &test->threads[i], 0)->row;
      if (row < earliest) machine->active &= ~(uint64_t)lanes;
      if (row > earliest) continue;
      earliest = row;
      machine->active |= 1u << i;
    }
  }
}

static void blame(Exploration *run, int thread, const Instruction *instruction, const char *fault) {
  run->result.error = format("%s: error: in P%d, '%s' %s", place_name(instruction->place), thread,
                             instruction_text(instruction), fault);
}

static const char undefined_result[] = "can divide by zero, or take a part of an address";

static void fetch(Exploration *run, int thread) {
  const LitmusThread *const code = &run->test->threads[thread];
  Core *const core = &run->to.cores[thread];
  const Fetch fetched = core_fetch(core, code, run->model->reordering);
  if (fetched == FETCH_WINDOW_FULL)
    run->result.incomplete = "a thread has too many accesses in flight";
  if (fetched == FETCH_UNDEFINED) blame(run, thread, &code->code.items[core->pc], undefined_result);
  if (fetched == FETCH_ENDLESS)
    run->result.error = format("%s: error: P%d loops for ever without an access to memory",
                               place_name(code->code.items[core->pc].place), thread);
}

static void retire(Exploration *run, int thread, int position, Datum result) {
  const Instruction *const undefined =
      core_retire(&run->to.cores[thread], &run->test->threads[thread], position, result);
  fetch(run, thread);
  if (undefined) blame(run, thread, undefined, undefined_result);
  run->to.active &= ~(UINT64_C(1) << thread);
  if (run->model->lanes == LANES_ATOMIC) run->to.busy_wave = run->test->threads[thread].wave;
}

static void add_successor(Exploration *run, Performed step) {
  if (run->model->lanes != LANES_INDEPENDENT) start_rows(run->test, &run->to);
  history_forget(&run->to.memory, running_threads(run->test, &run->to));
  Packer packer = {.to = run->packed};
  transfer(run, &run->to, &packer);
  const int known = run->states.count;
  const int state = intern_bytes(&run->states, run->packed, (size_t)(packer.to - run->packed));
  /* A state that watches for a race has a twin that does not, which alone says how it ends. */
  if (known && run->to.monitor.thread < 0) graph_add_step(&run->steps, state);
  if (state < known) return;
  if (known == run->arrival_capacity) {
    run->arrival_capacity = 2 * known + 64;
    run->arrivals = heap_resize(run->arrivals, (size_t)run->arrival_capacity, sizeof(Arrival));
  }
  run->arrivals[known] = (Arrival){run->current, step};
}

static Execution execution_to(const Exploration *run, int last) {
  Execution backwards = {0}, execution = {0};
  for (int state = last; state; state = run->arrivals[state].parent)
    PUSH(backwards, run->arrivals[state].step);
  EACH (i, backwards.count) PUSH(execution, backwards.items[backwards.count - 1 - i]);
  return execution;
}

static void note_written(ReferenceResult *result, int location, Datum value) {
  EACH (i, result->written[location].count)
    if (result->written[location].items[i] == value) return;
  if (result->written[location].count < MAX_VALUES_NOTED) PUSH(result->written[location], value);
}

static void finish_access(Exploration *run, MemoryAccess access, Performed step) {
  const bool seeking = run->model->race_free_only && !run->result.race.count;
  if (seeking && race_observe(&run->to.monitor, run->test, access)) {
    run->result.race = execution_to(run, run->current);
    step.racing = true;
    PUSH(run->result.race, step);
    return;
  }
  add_successor(run, step);
  if (seeking && run->to.monitor.thread < 0) {
    race_watch(&run->to.monitor, access);
    step.racing = true;
    add_successor(run, step);
  }
}

/* A location is one word, so all its accesses must cover it exactly. NULL if this one does. */
static const char *size_fault(Exploration *run, int size, int index) {
  const Location *const location = &run->test->locations.items[index];
  const int known = location->type.size ? location->type.size : run->sizes[index];
  if (!size) return NULL;
  if (known && known != size)
    return format(
        "accesses %d of the %d bytes of %s; accesses of different sizes are not supported", size,
        known, location->name);
  /* With no type it is an int, whose upper bytes a narrow access would leave behind. */
  const Datum covered = convert_datum(location->initial, (IntegerType){.size = size});
  if (!known && (size < 4 ? covered != location->initial : !datum_fits(location->initial, size)))
    return format("covers only a part of the initial value of %s; mixed sizes are not supported",
                  location->name);
  run->sizes[index] = size;
  return NULL;
}

static void check_written(Exploration *run, const Instruction *instruction, Performed step) {
  const Location *const location = &run->test->locations.items[step.location];
  if (step.written == UNDEFINED_DATUM)
    blame(run, step.thread, instruction, undefined_result);
  else if (!instruction->size && convert_datum(step.written, location->type) != step.written)
    blame(run, step.thread, instruction,
          format("can write %s, which the type of %s cannot hold",
                 datum_text(run->test, step.written), location->name));
}

/* One way to perform an access: which write it reads, and which its own write follows. */
typedef struct {
  MemoryAccess access;
  int position, forwarder, source, after;
} Choice;

static void perform_access(Exploration *run, Choice choice) {
  const MemoryAccess access = choice.access;
  const LitmusThread *const thread = &run->test->threads[access.thread];
  AbstractMachine *const machine = unpack_current(run, &run->to);
  const Core *const core = &machine->cores[access.thread];
  const Instruction *const instruction = core_instruction(core, thread, choice.position);
  Performed step = {.thread = (int16_t)access.thread,
                    .pc = (int16_t)core->window[choice.position].pc,
                    .location = (int16_t)access.location,
                    .reads = access.reads,
                    .writes = access.writes,
                    .forwarded = choice.forwarder >= 0};
  if (step.forwarded) {
    const Term *const value = core_instruction(core, thread, choice.forwarder)->value;
    step.read = core_evaluate(core, thread, choice.forwarder, value, 0);
  } else if (access.reads) {
    step.read = history_read(&machine->memory, access, choice.source);
    step.stale = choice.source < machine->memory.counts[access.location] - 1;
  }
  if (access.writes) {
    step.written = core_evaluate(core, thread, choice.position, instruction->value, step.read);
    check_written(run, instruction, step);
    note_written(&run->result, access.location, step.written);
    if (!history_write(&machine->memory, access, choice.after, step.written)) {
      run->result.incomplete = "a location has too many writes that a thread may still read";
      return;
    }
    EACH (i, run->test->thread_count)
      if (i != access.thread && machine->linked[i] == access.location) machine->linked[i] = -1;
  }
  const bool conditional = instruction->action == DO_STORE_CONDITIONAL;
  if (instruction->action == DO_LOAD_LINKED) machine->linked[access.thread] = access.location;
  if (conditional) machine->linked[access.thread] = -1;
  retire(run, access.thread, choice.position, conditional ? access.writes : step.read);
  finish_access(run, access, step);
}

static void expand_access(Exploration *run, int index, int position, int forwarder) {
  const LitmusThread *const thread = &run->test->threads[index];
  const Core *const core = &run->from.cores[index];
  const Instruction *const instruction = core_instruction(core, thread, position);
  const Datum address = core_evaluate(core, thread, position, instruction->address, 0);
  const int location = location_at(run->test, address);
  const char *const fault = address == UNDEFINED_DATUM ? undefined_result
                            : location < 0
                                ? "can address something that is no location, or only a part of one"
                                : size_fault(run, instruction->size, location);
  if (fault) {
    blame(run, index, instruction, fault);
    return;
  }
  Choice choice = {.access = {.thread = index,
                              .location = location,
                              .scope = instruction->scope,
                              .reads = action_reads(instruction->action)},
                   .position = position,
                   .forwarder = forwarder};
  /* A store-conditional may always fail, as it does when its line is evicted. */
  const bool conditional = instruction->action == DO_STORE_CONDITIONAL;
  if (conditional || forwarder >= 0) perform_access(run, choice);
  if (forwarder >= 0 || (conditional && run->from.linked[index] != location)) return;
  choice.access.writes = action_writes(instruction->action);
  const int count = run->from.memory.counts[location];
  for (choice.source = history_oldest(&run->from.memory, choice.access); choice.source < count;
       choice.source++) {
    const int end = instruction->action == DO_RMW ? count : choice.source + 1;
    for (choice.after = choice.source; choice.after < end; choice.after++)
      perform_access(run, choice);
  }
}

/* The threads that pass a barrier together, or 0 if one has yet to arrive. */
static uint32_t barrier_party(const Exploration *run, int thread, int number) {
  uint32_t party = 0;
  EACH (i, run->test->thread_count) {
    const Core *const core = &run->from.cores[i];
    if (!core->count || !shares_barrier(run->test, thread, i, number)) continue;
    const Instruction *const head = core_instruction(core, &run->test->threads[i], 0);
    if (head->action != DO_BARRIER || head->destination != number) return 0;
    party |= 1u << i;
  }
  return party;
}

static void expand_fence(Exploration *run, int thread, const Instruction *instruction) {
  const bool barrier = instruction->action == DO_BARRIER;
  const uint32_t party =
      barrier ? barrier_party(run, thread, instruction->destination) : 1u << thread;
  if (!party) return;
  AbstractMachine *const machine = unpack_current(run, &run->to);
  /* At a barrier all fence twice, so that each sees what every other saw. */
  EACH (round, barrier ? 2 : 1)
    EACH (i, run->test->thread_count)
      if (party >> i & 1) history_fence(&machine->memory, i, instruction->scope);
  if (barrier) race_barrier(&machine->monitor, party);
  EACH (i, run->test->thread_count)
    if (party >> i & 1) retire(run, i, 0, 0);
  if (barrier) machine->busy_wave = -1;
  add_successor(run, (Performed){.thread = (int16_t)thread,
                                 .pc = (int16_t)run->from.cores[thread].window[0].pc,
                                 .location = -1});
}

static void note_outcome(Exploration *run) {
  const LitmusTest *const test = run->test;
  Datum outcome[MAX_OBSERVED];
  EACH (i, test->observed.count) {
    const Observed observed = test->observed.items[i];
    outcome[i] = observed.thread < 0 ? history_latest(&run->from.memory, observed.index)
                                     : run->from.cores[observed.thread].registers[observed.index];
  }
  ReferenceResult *const result = &run->result;
  if (outcome_add(test, &result->outcomes, outcome) && !result->decided &&
      outcome_decides(test, outcome)) {
    result->decided = result->outcomes.items[outcome_position(test, &result->outcomes, outcome)];
    result->witness = execution_to(run, run->current);
  }
}

static void expand_threads(Exploration *run) {
  const AbstractMachine *const machine = &run->from;
  EACH (i, run->test->thread_count) {
    const LitmusThread *const thread = &run->test->threads[i];
    if (run->model->lanes != LANES_INDEPENDENT && !(machine->active >> i & 1)) continue;
    if (machine->busy_wave >= 0 && machine->busy_wave != thread->wave) continue;
    EACH (position, machine->cores[i].count) {
      int forwarder = -1;
      if (!core_may_perform(&machine->cores[i], thread, run->model->reordering, position,
                            &forwarder))
        continue;
      const Instruction *const instruction = core_instruction(&machine->cores[i], thread, position);
      if (instruction->address)
        expand_access(run, i, position, forwarder);
      else
        expand_fence(run, i, instruction);
    }
  }
}

static void expand(Exploration *run) {
  const AbstractMachine *const machine = unpack_current(run, &run->from);
  const bool ended = !running_threads(run->test, machine), watches = machine->monitor.thread >= 0;
  const size_t steps_before = run->steps.count;
  if (ended) note_outcome(run);
  if (!watches || !run->result.race.count) expand_threads(run);
  const bool is_final = ended || watches;
  if (!is_final && run->steps.count == steps_before && run->deadlocked < 0)
    run->deadlocked = run->current;
  graph_close_state(&run->steps, is_final);
}

static void judge_endings(Exploration *run) {
  ReferenceResult *const result = &run->result;
  if (result->error || result->incomplete) return;
  const int stuck = run->deadlocked >= 0 ? run->deadlocked : first_endless_state(&run->steps);
  if (stuck < 0) return;
  result->ending = run->deadlocked >= 0 ? ENDING_DEADLOCK : ENDING_ENDLESS;
  result->unending = execution_to(run, stuck);
}

static void start(Exploration *run) {
  const LitmusTest *const test = run->test;
  history_start(&run->from.memory, test, run->model->visibility);
  history_start(&run->to.memory, test, run->model->visibility);
  run->to.monitor.thread = run->to.busy_wave = run->deadlocked = -1;
  EACH (i, test->thread_count) {
    run->links |= thread_has(&test->threads[i], DO_LOAD_LINKED);
    run->from.linked[i] = run->to.linked[i] = -1;
    core_start(&run->to.cores[i], &test->threads[i]);
    fetch(run, i);
  }
  add_successor(run, (Performed){0});
}

static const char *limit_met(const Exploration *run, int state_limit) {
  if (run->states.count > (state_limit ? state_limit : DEFAULT_STATE_LIMIT) ||
      run->states.byte_capacity > MAX_STATE_BYTES)
    return format("stopped at %s states of the model", grouped((uint64_t)run->states.count));
  return run->current % 256 == 0 ? stop_cause() : NULL;
}

ReferenceResult reference_run(const LitmusTest *test, const ReferenceModel *model,
                              int state_limit) {
  Exploration *const run = heap_zeroed(1, sizeof *run);
  run->test = test;
  run->model = model;
  for (start(run); run->current < run->states.count && !run->result.error; run->current++) {
    const char *const cause = limit_met(run, state_limit);
    if (cause) {
      run->result.incomplete = cause;
      break;
    }
    expand(run);
  }
  judge_endings(run);
  run->result.states = run->states.count;
  const ReferenceResult result = run->result;
  interner_free(&run->states);
  graph_free(&run->steps);
  free(run->arrivals);
  free(run);
  return result;
}
