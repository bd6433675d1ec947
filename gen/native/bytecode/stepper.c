/* Guards run in every state, so their loops are unrolled. Each rule's body is translated once, and
   reads its arguments from the step. Words after the state hold the step and what came of it. */
#include "gen/native/bytecode/stepper.h"

#include "gen/native/bytecode/jit.h"
#include "gen/native/bytecode/translator.h"

#include <string.h>

enum { STEP_WORD, CHECK_WORD, SIGNATURE_WORD, EXTRA_WORDS };
/* One routine for each actor follows, and then one for each rule. */
enum { START, FLAGS_OF_STATE, OUTSTANDING, INVOLUNTARY, COUNTING, FIRST_ACTOR };
enum { MOST_STEPS = 1 << 24 };

static StepFields fields_of(const Model *model, const Rule *rule) {
  StepFields fields = {0};
  int shift = 0;
  for (int i = rule->parameter_count - 1; i >= 0; i--) {
    const Bound *const parameter = rule->parameters[i];
    int width = 0;
    while (1 << width < parameter->domain->size) width++;
    const StepField field = {(uint8_t)(width ? shift : 0), (1U << width) - 1};
    shift += width;
    fields.arguments[i] = field;
    if (parameter->domain->kind == DOMAIN_CACHE) fields.cache = field;
    if (parameter->domain == model->addresses) fields.address = field;
    if (parameter == rule->thread) fields.thread = field;
  }
  return fields;
}

static Code list_step(Translator *translator, const Rule *rule, Code next) {
  const StepFields fields = fields_of(translator->layout->model, rule);
  const Step position = (Step)(rule - translator->layout->model->rules.items);
  const Operand sum = take_register(translator);
  Calculation *const list = add_calculation(
      translator,
      (Calculation){.head = {.operation = OP_LIST, .bits = position << 32, .next = next}});
  Calculation *first = list;
  EACH (i, rule->parameter_count) {
    const Operand argument = translator->bounds[rule->parameters[i]->id];
    const uint64_t stride = UINT64_C(1) << fields.arguments[i].shift;
    if (!argument.mask) {
      list->head.bits += argument.offset * stride;
      continue;
    }
    first->left = sum;
    const Instruction add = {.operation = OP_ADD_TIMES, .bits = stride, .next = &first->head};
    first =
        add_calculation(translator, (Calculation){.head = add, .target = sum, .right = argument});
  }
  translator->free_word = sum.word;
  return &first->head;
}

static Code run_in_place(Translator *translator, const Rule *rule, Code next) {
  return translate_body(translator, rule->body, next);
}

static Code note_failure(Translator *translator, const Check *check) {
  const Operand word = {.word = (uint32_t)translator->layout->words + CHECK_WORD,
                        .mask = UINT32_MAX};
  return move_operand(translator, word, constant_operand(check->id + 1), &end_of_routine);
}

/* It raises FLAG_PROGRESS if the guard holds. */
static Code rule_routine(Translator *translator, const Rule *rule) {
  const StepFields fields = fields_of(translator->layout->model, rule);
  EACH (i, rule->parameter_count)
    translator->bounds[rule->parameters[i]->id] =
        (Operand){.word = (uint32_t)translator->layout->words + STEP_WORD,
                  .shift = fields.arguments[i].shift,
                  .mask = fields.arguments[i].mask};
  const Instruction raise = {.operation = OP_RAISE,
                             .bits = FLAG_PROGRESS,
                             .next = translate_body(translator, rule->body, &end_of_routine)};
  return translate_condition(translator, rule->guard, add_instruction(translator, raise),
                             &end_of_routine);
}

static bool only_counts(const Stmt *stmt) {
  if (stmt->kind == STMT_FAIL) return false;
  if (stmt->kind == STMT_ASSIGN) return stmt->target->var->storage == STORAGE_TEMPORARY;
  EACH (i, stmt->child_count)
    if (!only_counts(stmt->children[i])) return false;
  return true;
}

typedef struct {
  Branch involuntary, counting, of_caches, of_others;
} Trees;

static Branch *tree_for(Trees *trees, const Rule *rule) {
  if (!rule->voluntary) return &trees->involuntary;
  if (only_counts(rule->body)) return &trees->counting;
  return rule->parameter_count && rule->parameters[0]->domain->kind == DOMAIN_CACHE
             ? &trees->of_caches
             : &trees->of_others;
}

/* Outstanding work is looked for only where it matters. */
static FlagTests tests_of_every_state(const Model *model) {
  const FlagTests all = state_tests(model);
  FlagTests tests = {0};
  EACH (i, all.count)
    if (all.items[i].flag != FLAG_OUTSTANDING) PUSH(tests, all.items[i]);
  return tests;
}

static Program *translate_steps(const Layout *layout, const Trees *trees, int actors) {
  const Model *const model = layout->model;
  const int count = FIRST_ACTOR + actors + model->rules.count;
  Code *const routines = NEW_ARRAY(Code, count);
  Translator translator = new_translator(layout);
  take_words(&translator, EXTRA_WORDS);
  translator.bypasses = true;
  translator.failed = note_failure;
  translator.enabled = list_step;
  routines[INVOLUNTARY] = translate_tree(&translator, &trees->involuntary);
  translator.excused = translator.instructions;
  routines[FLAGS_OF_STATE] = translate_flags(&translator, tests_of_every_state(model));
  EACH (actor, actors)
    routines[FIRST_ACTOR + actor] =
        actor < model->caches->size ? translate_cache_tree(&translator, &trees->of_caches, actor)
                                    : translate_tree(&translator, &trees->of_others);
  FlagTest outstanding = {model->outstanding, FLAG_OUTSTANDING};
  routines[OUTSTANDING] =
      translate_flags(&translator, (FlagTests){.items = &outstanding, .count = 1});
  translator.rolled = true;
  translator.signature =
      (Operand){.word = (uint32_t)layout->words + SIGNATURE_WORD, .mask = UINT32_MAX};
  EACH (i, model->rules.count)
    routines[FIRST_ACTOR + actors + i] = rule_routine(&translator, &model->rules.items[i]);
  translator.signature.mask = 0;
  translator.enabled = run_in_place;
  routines[COUNTING] = translate_tree(&translator, &trees->counting);
  routines[START] = translate_body(&translator, model->initial, &end_of_routine);
  return finish_program(&translator, routines, count);
}

Stepper *new_stepper(const Layout *layout, bool jit) {
  const Model *const model = layout->model;
  StepFields *const fields = NEW_ARRAY(StepFields, model->rules.count);
  Trees trees = {0};
  int64_t steps = 0;
  EACH (i, model->rules.count) {
    const Rule *const rule = &model->rules.items[i];
    steps += rule_instances(rule);
    if (steps > MOST_STEPS) return NULL;
    fields[i] = fields_of(model, rule);
    plant_rule(tree_for(&trees, rule), rule);
  }
  const int actors =
      model->caches->size + (trees.of_others.rules.count || trees.of_others.branches.count);
  Program *const program = translate_steps(layout, &trees, actors);
  if (jit) add_machine_code(program);
  uint64_t *const memory = NEW_ARRAY(uint64_t, program->memory_words);
  Machine *const machine = NEW_WITH(Machine, .memory = memory, .rows = NEW_ARRAY(Step, steps + 1));
  return NEW_WITH(Stepper, .layout = layout, .fields = fields, .actors = actors, .state = memory,
                  .before = NEW_ARRAY(uint64_t, layout->words), .routines = program->routines.items,
                  .machine = machine);
}

const uint64_t *begin_runs(Stepper *stepper) {
  stepper->machine->inputs = gather_inputs(stepper->layout);
  stepper->machine->counts = NEW_ARRAY(uint64_t, stepper->layout->model->counter_count);
  return stepper->machine->counts;
}

static uint32_t run(Stepper *stepper, int number) {
  const Routine *const routine = &stepper->routines[number];
  return routine->run(stepper->machine, routine->first);
}

static size_t state_bytes(const Stepper *stepper) {
  return (size_t)stepper->layout->words * sizeof *stepper->state;
}

void restart(Stepper *stepper) {
  memset(stepper->state, 0, state_bytes(stepper));
  run(stepper, START);
}

static Enabled list(Stepper *stepper, int routine) {
  stepper->machine->count = 0;
  run(stepper, routine);
  return (Enabled){stepper->machine->rows, (int)stepper->machine->count};
}

Enabled involuntary_steps(Stepper *stepper) { return list(stepper, INVOLUNTARY); }

Enabled voluntary_steps(Stepper *stepper, int actor) { return list(stepper, FIRST_ACTOR + actor); }

void run_counting_rules(Stepper *stepper) { run(stepper, COUNTING); }

StepResult try_step(Stepper *stepper, Step step) {
  uint64_t *const extra = stepper->state + stepper->layout->words;
  const size_t bytes = state_bytes(stepper);
  memcpy(stepper->before, stepper->state, bytes);
  extra[STEP_WORD] = step;
  extra[CHECK_WORD] = extra[SIGNATURE_WORD] = 0;
  if (!run(stepper, FIRST_ACTOR + stepper->actors + rule_of(step))) return STEP_DISABLED;
  if (!extra[CHECK_WORD])
    return memcmp(stepper->before, stepper->state, bytes) != 0 ? STEP_TAKEN : STEP_IDLE;
  memcpy(stepper->state, stepper->before, bytes);
  return STEP_FAILED;
}

const Check *failed_check(const Stepper *stepper) {
  const Layout *const layout = stepper->layout;
  return layout->model->checks.items[stepper->state[layout->words + CHECK_WORD] - 1];
}

uint32_t step_signature(const Stepper *stepper) {
  return (uint32_t)stepper->state[stepper->layout->words + SIGNATURE_WORD];
}

uint32_t state_flags(Stepper *stepper) { return run(stepper, FLAGS_OF_STATE); }

bool has_outstanding_work(Stepper *stepper) { return run(stepper, OUTSTANDING) != 0; }

Move move_of(const Stepper *stepper, Step step) {
  Move move = {.rule = &stepper->layout->model->rules.items[rule_of(step)]};
  EACH (i, move.rule->parameter_count)
    move.arguments[i] = field_of(step, stepper->fields[rule_of(step)].arguments[i]);
  return move;
}
