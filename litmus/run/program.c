#include "litmus/run/program.h"

enum { SPARE_VALUES = 2, FEW_VALUES = 8 };

/* Where a thread stands. A barrier takes three nodes: fence, meet, fence. */
typedef struct {
  Core core;
  int barrier_part;
  int closing_steps;           /* Those of Tabulation.closing that are done. */
  Datum finals[MAX_LOCATIONS]; /* What its final reads gave. */
} Position;

/* What a thread does after its code. */
typedef struct {
  Action action;
  int deed, stage, location;
} ClosingStep;

typedef struct {
  Program *program;
  const Protocol *protocol;
  const char *problem;
  bool sequential; /* The protocol promises that plain accesses are SC. */
  int value_limit;
  uint64_t holdable[MAX_LOCATIONS + 1]; /* The values that each location can get. */
  bool grew;
  LIST(int) final_reads;
  LIST(int64_t) barrier_keys;
  /* The thread in hand. */
  int thread;
  LIST(ClosingStep) closing; /* The final reads come last. */
  Interner positions;
} Tabulation;

int observing_thread(Observed observed) { return observed.thread < 0 ? 0 : observed.thread; }

Mask thread_operations(const Program *program, int thread) {
  Mask operations = 0;
  EACH (i, program->threads[thread].count) {
    const int deed = program->threads[thread].items[i].deed;
    if (deed < OPERATION_COUNT) operations |= BIT(deed);
  }
  return operations;
}

int most_nodes(const Program *program) {
  int most = 0;
  EACH (i, program->test->thread_count)
    if (program->threads[i].count > most) most = program->threads[i].count;
  return most;
}

bool promises_sc(const Protocol *protocol) {
  const ReferenceModel *const model =
      protocol->memory_model ? reference_model(protocol->memory_model) : NULL;
  return model && model_is_sequential(model);
}

bool may_need_join(const Protocol *protocol) {
  return index_of(&protocol->claims, "data-value") < 0;
}

bool has_fixed_threads(const Controller *cache) {
  return cache->threads && cache->threads->kind != NODE_NAME;
}

bool splits_ctas(const Protocol *protocol) {
  EACH (i, protocol->controllers.count)
    if (protocol->controllers.items[i]->lockstep ||
        has_fixed_threads(protocol->controllers.items[i]))
      return true;
  return false;
}

/* The value's number, or 0 if there is no room for it. */
static int note_value(Tabulation *work, int location, Datum value) {
  Program *const program = work->program;
  int number = 1;
  while (number < program->values.count && program->values.items[number] != value) number++;
  if (number >= work->value_limit) return 0;
  if (number == program->values.count) PUSH(program->values, value);
  work->grew |= !(work->holdable[location] >> number & 1);
  work->holdable[location] |= UINT64_C(1) << number;
  return number;
}

/* Where a protocol has no operations of system scope, those of GPU scope serve for both. */
static Operation wanted_operation(const Protocol *protocol, Action action, SyncScope scope) {
  static const Operation acquires[] = {OP_ACQUIRE_CTA, OP_ACQUIRE, OP_ACQUIRE_SYS};
  static const Operation releases[] = {OP_RELEASE_CTA, OP_RELEASE, OP_RELEASE_SYS};
  static const Operation updates[] = {OP_RMW_CTA, OP_RMW, OP_RMW_SYS};
  static const Operation fences[] = {OP_FENCE_CTA, OP_FENCE, OP_FENCE_SYS};
  const bool is_narrow = scope && scope <= SCOPE_CTA;
  const bool is_wide = scope != SCOPE_GPU && protocol->operations & SYSTEM_SCOPE;
  const int level = is_narrow ? 0 : is_wide ? 2 : 1;
  switch (action) {
  case DO_LOAD: return scope ? acquires[level] : OP_LOAD;
  case DO_STORE: return scope ? releases[level] : OP_STORE;
  case DO_RMW: return updates[level];
  case DO_LOAD_LINKED: return OP_LOAD_LINKED;
  case DO_STORE_CONDITIONAL: return OP_STORE_CONDITIONAL;
  default: return fences[level];
  }
}

static Operation widest_fence(const Protocol *protocol) {
  return wanted_operation(protocol, DO_FENCE, SCOPE_SYSTEM);
}

/* The weakest offered operation that is strong enough, or NODE_DOES_NOTHING. */
static int offered_operation(const Tabulation *work, Action action, SyncScope scope) {
  if (scope && scope <= SCOPE_CTA && splits_ctas(work->protocol)) scope = SCOPE_GPU;
  for (int wider = (int)scope; wider < SCOPE_COUNT; wider++)
    if (HAS(work->protocol->operations, wanted_operation(work->protocol, action, (SyncScope)wider)))
      return (int)wanted_operation(work->protocol, action, (SyncScope)wider);
  const bool has_plain_form = action == DO_LOAD || action == DO_STORE;
  return work->sequential && scope && has_plain_form ? offered_operation(work, action, SCOPE_NONE)
                                                     : NODE_DOES_NOTHING;
}

static const LitmusThread *thread_in_hand(const Tabulation *work) {
  return &work->program->test->threads[work->thread];
}

static void transfer(const Tabulation *work, Position *position, Packer *packer) {
  core_transfer(&position->core, thread_in_hand(work), packer);
  pack_int(packer, &position->barrier_part);
  pack_int(packer, &position->closing_steps);
  EACH (i, work->final_reads.count) pack_signed(packer, &position->finals[i]);
}

static bool at_needless_fence(const Tabulation *work, const Position *position) {
  if (!position->core.count || position->barrier_part == 1) return false;
  const Instruction *const instruction = core_instruction(&position->core, thread_in_hand(work), 0);
  return !instruction->address &&
         offered_operation(work, DO_FENCE, instruction->scope) == NODE_DOES_NOTHING;
}

/* Moves past one node, and tells whether the thread reaches another. */
static bool advance(const Tabulation *work, Position *position, Datum result) {
  const LitmusThread *const thread = thread_in_hand(work);
  if (!position->core.count) {
    const bool reads = work->closing.items[position->closing_steps].action == DO_LOAD;
    const int read = position->closing_steps++ - (work->closing.count - work->final_reads.count);
    if (reads) position->finals[read] = result;
    return true;
  }
  if (core_instruction(&position->core, thread, 0)->action == DO_BARRIER &&
      ++position->barrier_part < 3)
    return true;
  position->barrier_part = 0;
  core_retire(&position->core, thread, 0, result);
  return core_fetch(&position->core, thread, REORDER_NOTHING) == FETCH_DONE;
}

static uint16_t node_at(Tabulation *work, Position position) {
  for (int skipped = 0; at_needless_fence(work, &position); skipped++)
    if (skipped == MAX_PROGRAM_NODES || !advance(work, &position, 0)) return NODE_BEYOND;
  const LitmusThread *const thread = thread_in_hand(work);
  const Term *const address =
      position.core.count ? core_instruction(&position.core, thread, 0)->address : NULL;
  if (address &&
      location_at(work->program->test, core_evaluate(&position.core, thread, 0, address, 0)) < 0)
    return NODE_BEYOND;
  uint8_t packed[2 * sizeof position];
  Packer packer = {.to = packed};
  transfer(work, &position, &packer);
  const size_t size = (size_t)(packer.to - packed);
  const int number = work->positions.count + NODE_START < MAX_PROGRAM_NODES
                         ? intern_bytes(&work->positions, packed, size)
                         : interned_number(&work->positions, packed, size);
  return (uint16_t)(number < 0 ? NODE_BEYOND : number + NODE_START);
}

static uint16_t node_after(Tabulation *work, Position position, Datum result) {
  return advance(work, &position, result) ? node_at(work, position) : NODE_BEYOND;
}

static void tabulate(Tabulation *work, const Position *position, ProgramNode *node, Action action) {
  const bool reads = action_reads(action), conditional = action == DO_STORE_CONDITIONAL;
  for (int number = reads; number < (reads ? work->program->values.count : 1); number++) {
    if (reads && !(work->holdable[node->location] >> number & 1)) continue;
    const Datum read = work->program->values.items[number];
    const bool writes = action_writes(action);
    if (writes && !node->instruction) {
      node->written[number] = (uint8_t)work->program->initial[node->location]; /* For a join. */
    } else if (writes) {
      const Datum value =
          core_evaluate(&position->core, thread_in_hand(work), 0, node->instruction->value, read);
      if (value != UNDEFINED_DATUM)
        node->written[number] = (uint8_t)note_value(work, node->location, value);
    }
    const bool lost = writes && !node->written[number];
    node->next[number] = lost ? NODE_BEYOND : node_after(work, *position, conditional ? 1 : read);
  }
  if (conditional) node->next[1] = node_after(work, *position, 0);
}

static int barrier_position(Tabulation *work, int number) {
  const LitmusTest *const test = work->program->test;
  const int64_t key = (int64_t)number * MAX_TEST_THREADS + thread_in_hand(work)->cta;
  EACH (i, work->barrier_keys.count)
    if (work->barrier_keys.items[i] == key) return i;
  uint32_t party = 0;
  EACH (i, test->thread_count)
    party |= (uint32_t)shares_barrier(test, work->thread, i, number) << i;
  PUSH(work->barrier_keys, key);
  PUSH(work->program->barriers, party);
  return work->barrier_keys.count - 1;
}

static ProgramNode code_node(Tabulation *work, const Position *position) {
  const LitmusThread *const thread = thread_in_hand(work);
  const Instruction *const instruction = core_instruction(&position->core, thread, 0);
  ProgramNode node = {.deed = offered_operation(work, instruction->action, instruction->scope),
                      .row = instruction->row < LAST_ROW ? instruction->row : LAST_ROW,
                      .instruction = instruction};
  if (position->barrier_part == 1) {
    node.deed = NODE_DOES_BARRIER;
    node.barrier = barrier_position(work, instruction->destination);
  }
  if (instruction->address) {
    node.location = location_at(work->program->test,
                                core_evaluate(&position->core, thread, 0, instruction->address, 0));
    node.future = 1u << node.location;
  }
  tabulate(work, position, &node, instruction->action);
  return node;
}

static const Datum *outcome_share(const Tabulation *work, const Position *position) {
  const LitmusTest *const test = work->program->test;
  Datum *const outcome = NEW_ARRAY(Datum, test->observed.count + 1);
  int read = 0;
  EACH (i, test->observed.count) {
    const Observed observed = test->observed.items[i];
    if (observing_thread(observed) == work->thread)
      outcome[i] =
          observed.thread < 0 ? position->finals[read++] : position->core.registers[observed.index];
  }
  return outcome;
}

static ProgramNode closing_node(Tabulation *work, const Position *position) {
  if (position->closing_steps == work->closing.count)
    return (ProgramNode){.deed = NODE_DOES_NOTHING,
                         .stage = STAGE_END,
                         .row = LAST_ROW,
                         .outcome = outcome_share(work, position)};
  const ClosingStep step = work->closing.items[position->closing_steps];
  ProgramNode node = {
      .deed = step.deed, .stage = step.stage, .location = step.location, .row = LAST_ROW};
  tabulate(work, position, &node, step.action);
  return node;
}

static void spread_futures(const Program *program, Automaton *automaton) {
  for (bool changed = true; changed;) {
    changed = false;
    for (int i = automaton->count - 1; i >= NODE_START; i--) {
      ProgramNode *const node = &automaton->items[i];
      const uint32_t before = node->future;
      EACH (value, program->values.count)
        node->future |= automaton->items[node->next[value]].future;
      changed |= node->future != before;
    }
  }
}

/* Whether a write of this thread could stay in its cache, where a final read would miss it. */
static bool may_keep_writes(const Tabulation *work, SyncScope up_to) {
  const LitmusThread *const thread = thread_in_hand(work);
  if (work->sequential || !work->final_reads.count) return false;
  EACH (pc, thread->code.count)
    if (action_writes(thread->code.items[pc].action) && thread->code.items[pc].scope <= up_to)
      return true;
  return false;
}

static bool has_writes(const LitmusThread *thread) {
  EACH (pc, thread->code.count)
    if (action_writes(thread->code.items[pc].action)) return true;
  return false;
}

/* At system scope, or else plain. */
static int widest_operation(const Tabulation *work, Action action) {
  const int deed = offered_operation(work, action, SCOPE_SYSTEM);
  return deed == NODE_DOES_NOTHING ? offered_operation(work, action, SCOPE_NONE) : deed;
}

static void add_fence(Tabulation *work, int stage) {
  const Operation fence = widest_fence(work->protocol);
  if (!work->sequential && HAS(work->protocol->operations, fence))
    PUSH(work->closing, (ClosingStep){.action = DO_FENCE, .deed = (int)fence, .stage = stage});
}

/* A plain store, if a fence can follow it: a release would make up for a fence that does too
 * little. */
static void add_join(Tabulation *work) {
  const Mask offered = work->protocol->operations;
  const bool is_plain = HAS(offered, OP_STORE) && HAS(offered, widest_fence(work->protocol));
  ClosingStep step = {.action = DO_STORE,
                      .deed = is_plain ? OP_STORE : widest_operation(work, DO_STORE),
                      .stage = STAGE_JOIN + (work->thread ? work->thread : MAX_TEST_THREADS),
                      .location = work->program->test->locations.count};
  if (step.deed == NODE_DOES_NOTHING) {
    step.action = DO_RMW;
    step.deed = widest_operation(work, DO_RMW);
  }
  if (step.deed == NODE_DOES_NOTHING) return;
  PUSH(work->closing, step);
  add_fence(work, step.stage);
}

static void plan_closing(Tabulation *work) {
  work->closing.count = 0;
  if (may_keep_writes(work, SCOPE_SYSTEM)) add_fence(work, STAGE_FENCE + work->thread);
  if (work->program->joins && (!work->thread || has_writes(thread_in_hand(work)))) add_join(work);
  EACH (i, work->thread ? 0 : work->final_reads.count)
    PUSH(work->closing, (ClosingStep){DO_LOAD, widest_operation(work, DO_LOAD), STAGE_READ,
                                      work->final_reads.items[i]});
}

/* P0's own writes need no join, since a thread sees them in every model. */
static void plan_join(Tabulation *work) {
  Program *const program = work->program;
  if (!work->final_reads.count || !may_need_join(work->protocol)) return;
  for (int i = 1; i < program->test->thread_count; i++)
    program->joins |= has_writes(&program->test->threads[i]);
  if (!program->joins) return;
  const int added = program->locations++;
  program->initial[added] = note_value(work, added, program->values.items[1]);
}

static void compile_thread(Tabulation *work) {
  Automaton *const automaton = &work->program->threads[work->thread];
  plan_closing(work);
  automaton->count = 0;
  EACH (i, NODE_START) PUSH(*automaton, (ProgramNode){.deed = NODE_DOES_NOTHING});
  Position position = {0};
  core_start(&position.core, thread_in_hand(work));
  if (core_fetch(&position.core, thread_in_hand(work), REORDER_NOTHING) != FETCH_DONE ||
      node_at(work, position) != NODE_START)
    work->problem = format("P%d never reaches an access", work->thread);
  EACH (i, work->positions.count) {
    transfer(work, &position, &(Packer){.from = interned_bytes(&work->positions, i)});
    const ProgramNode node =
        position.core.count ? code_node(work, &position) : closing_node(work, &position);
    PUSH(*automaton, node);
  }
  interner_free(&work->positions);
  spread_futures(work->program, automaton);
}

static void check_operations(Tabulation *work) {
  const Protocol *const protocol = work->protocol;
  const LitmusThread *const thread = thread_in_hand(work);
  EACH (pc, thread->code.count) {
    const Instruction *const instruction = &thread->code.items[pc];
    if (instruction->action == DO_ASSIGN || instruction->action == DO_BRANCH) continue;
    if (work->sequential && !instruction->address) continue;
    if (offered_operation(work, instruction->action, instruction->scope) == NODE_DOES_NOTHING)
      work->problem =
          format("the protocol offers no %s, which '%s' needs",
                 protocol->events
                     .items[wanted_operation(protocol, instruction->action, instruction->scope)]
                     .name,
                 instruction_text(instruction));
  }
  if (work->final_reads.count && offered_operation(work, DO_LOAD, SCOPE_NONE) == NODE_DOES_NOTHING)
    work->problem = "the protocol offers no Load, which reading final memory needs";
  const bool coherent =
      index_of(&protocol->claims, "swmr") >= 0 || index_of(&protocol->claims, "data-value") >= 0;
  if (!coherent && !HAS(protocol->operations, widest_fence(protocol)) &&
      may_keep_writes(work, SCOPE_CTA))
    work->problem = "the protocol offers no Fence, which reading final memory needs";
}

/* Counters make ever more values conceivable, so only a few beyond the model's own are kept. */
static void seed_values(Tabulation *work, const ReferenceResult *reference) {
  Program *const program = work->program;
  const LitmusTest *const test = program->test;
  work->value_limit = MAX_PROGRAM_VALUES;
  PUSH(program->values, 0);
  EACH (i, test->locations.count)
    program->initial[i] = note_value(work, i, test->locations.items[i].initial);
  EACH (i, test->locations.count)
    EACH (k, reference->written[i].count) note_value(work, i, reference->written[i].items[k]);
  work->value_limit = FEW_VALUES;
  while (work->value_limit < program->values.count + SPARE_VALUES &&
         work->value_limit < MAX_PROGRAM_VALUES)
    work->value_limit *= 2;
}

const Program *compile_program(const LitmusTest *test, const Protocol *protocol,
                               const ReferenceResult *reference, bool may_join,
                               const char **problem) {
  Tabulation work = {.program = NEW_WITH(Program, .test = test, .locations = test->locations.count),
                     .protocol = protocol,
                     .sequential = promises_sc(protocol)};
  EACH (i, test->observed.count)
    if (test->observed.items[i].thread < 0) PUSH(work.final_reads, test->observed.items[i].index);
  for (work.thread = 0; work.thread < test->thread_count; work.thread++) check_operations(&work);
  seed_values(&work, reference);
  if (may_join) plan_join(&work);
  for (work.grew = true; work.grew && !work.problem;) {
    work.grew = false;
    for (work.thread = 0; work.thread < test->thread_count; work.thread++) compile_thread(&work);
  }
  *problem = work.problem;
  return work.problem ? NULL : work.program;
}
