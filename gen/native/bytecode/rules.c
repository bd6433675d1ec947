/* Statements, steps, and the flags of a state. */
#include "gen/native/bytecode/translator.h"
#include "gen/native/explorer.h"

#include <string.h>

const Instruction end_of_routine = {.operation = OP_RETURN};

static Code end_step(Translator *translator, Operation operation, uint32_t flags) {
  return add_instruction(translator, (Instruction){.operation = (uint8_t)operation,
                                                   .bits = translator->step_flags | flags,
                                                   .next = translator->after_step});
}

static Code fail_step(Translator *translator, const Check *check) {
  Code *const failure = &translator->failures[check->property];
  if (!*failure) *failure = end_step(translator, OP_FAIL_STEP, 1U << check->property);
  return *failure;
}

static Code statement(Translator *translator, const void *context, Code next) {
  const Stmt *const stmt = context;
  switch (stmt->kind) {
  case STMT_ASSIGN: return translate_assignment(translator, stmt->target, stmt->value, next);
  case STMT_IF: {
    const int known = known_condition(translator, stmt->value);
    if (known >= 0) return statement(translator, stmt->children[!known], next);
    return translate_condition(translator, stmt->value,
                               statement(translator, stmt->children[0], next),
                               statement(translator, stmt->children[1], next));
  }
  case STMT_FOR: return translate_loop(translator, stmt->bound, statement, stmt->children[0], next);
  case STMT_FAIL: return translator->failed(translator, stmt->check);
  case STMT_NOTE:
    next = add_to_signature(translator, (uint64_t)stmt->note->number, constant_operand(1), next);
    return add_instruction(
        translator,
        (Instruction){.operation = OP_COUNT, .word = (uint32_t)stmt->note->number, .next = next});
  default:
    for (int i = stmt->child_count - 1; i >= 0; i--)
      next = statement(translator, stmt->children[i], next);
    return next;
  }
}

static void place_temporary(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  Translator *const translator = context;
  const Var *const var = reference->var;
  if (var->storage == STORAGE_TEMPORARY && !translator->temporaries[var->id])
    translator->temporaries[var->id] = take_words(translator, var_size(var));
}

static void forget_temporary(const Expr *reference, bool is_write, void *temporaries) {
  (void)is_write;
  if (reference->var->storage == STORAGE_TEMPORARY)
    ((uint32_t *)temporaries)[reference->var->id] = 0;
}

Code translate_body(Translator *translator, const Stmt *body, Code next) {
  const uint32_t first = translator->free_word;
  visit_stmt_vars(body, place_temporary, translator);
  const uint32_t count = translator->free_word - first;
  const Code code = statement(translator, body, next);
  visit_stmt_vars(body, forget_temporary, translator->temporaries);
  translator->free_word = first;
  if (!count) return code;
  return add_instruction(
      translator, (Instruction){.operation = OP_CLEAR, .word = first, .bits = count, .next = code});
}

static Code step(Translator *translator, const Rule *rule, Code next) {
  translator->after_step = next;
  translator->step_flags = rule->voluntary ? 0 : FLAG_PROGRESS;
  memset(translator->failures, 0, sizeof translator->failures);
  return translate_body(translator, rule->body, end_step(translator, OP_END_STEP, 0));
}

static Code contents(Translator *translator, const void *context, Code next);

static Code branch_code(Translator *translator, const Branch *branch, Code next) {
  if (branch->loop) return translate_loop(translator, branch->loop, contents, branch, next);
  if (known_condition(translator, branch->test) == 0) return next;
  return translate_condition(translator, branch->test, contents(translator, branch, next), next);
}

static Code contents(Translator *translator, const void *context, Code next) {
  const Branch *const branch = context;
  for (int i = branch->branches.count - 1; i >= 0; i--)
    next = branch_code(translator, branch->branches.items[i], next);
  for (int i = branch->rules.count - 1; i >= 0; i--)
    next = translator->enabled(translator, branch->rules.items[i], next);
  return next;
}

Code translate_tree(Translator *translator, const Branch *root) {
  return contents(translator, root, &end_of_routine);
}

static Code cache_steps(Translator *translator, const Branch *branch, int cache, Code next) {
  if (branch->loop) {
    translator->bounds[branch->loop->id] = constant_operand(cache);
    return contents(translator, branch, next);
  }
  Code code = next;
  for (int i = branch->branches.count - 1; i >= 0; i--)
    code = cache_steps(translator, branch->branches.items[i], cache, code);
  return branch->test ? translate_condition(translator, branch->test, code, next) : code;
}

Code translate_cache_tree(Translator *translator, const Branch *root, int cache) {
  return cache_steps(translator, root, cache, &end_of_routine);
}

Code translate_flags(Translator *translator, FlagTests tests) {
  Code code = &end_of_routine;
  EACH (i, tests.count) {
    const Instruction raise = {.operation = OP_RAISE, .bits = tests.items[i].flag, .next = code};
    code = translate_condition(translator, tests.items[i].condition,
                               add_instruction(translator, raise), code);
  }
  return code;
}

Translator new_translator(const Layout *layout) {
  Translator translator = {.layout = layout,
                           .bounds = NEW_ARRAY(Operand, layout->model->bound_count),
                           .temporaries = NEW_ARRAY(uint32_t, layout->model->var_limit),
                           .enabled = step,
                           .failed = fail_step};
  take_words(&translator, layout->words);
  return translator;
}

Program *finish_program(const Translator *translator, const Code *routines, int count) {
  Program *const program =
      NEW_WITH(Program, .layout = translator->layout, .memory_words = translator->memory_words,
               .instructions = translator->instructions + 1);
  EACH (i, count) PUSH(program->routines, (Routine){routines[i], run_instructions});
  return program;
}

Program *translate_model(const Layout *layout, bool rolled) {
  const Model *const model = layout->model;
  Translator translator = new_translator(layout);
  translator.rolled = rolled;
  Code routines[ROUTINES];
  /* What runs most often comes first, while loops are still unrolled. */
  routines[ROUTINE_STATE_FLAGS] = translate_flags(&translator, state_tests(model));
  routines[ROUTINE_STUCK_FLAGS] = translate_flags(&translator, stuck_tests(model));
  EACH (voluntary, 2)
    routines[ROUTINE_SHARED_INVOLUNTARY + voluntary] =
        translate_tree(&translator, rule_tree(layout, false, voluntary));
  EACH (voluntary, 2)
    routines[ROUTINE_LOCAL_INVOLUNTARY + voluntary] =
        translate_cache_tree(&translator, rule_tree(layout, true, voluntary), 0);
  routines[ROUTINE_INITIAL] = step(&translator, &(Rule){.body = model->initial}, &end_of_routine);
  return finish_program(&translator, routines, ROUTINES);
}
