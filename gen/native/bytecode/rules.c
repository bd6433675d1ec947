/* Statements, steps, and the flags of a state. */
#include "gen/native/bytecode/translator.h"
#include "gen/native/explorer.h"
#include "gen/native/rule_tree.h"

#include <string.h>

static const Instruction finished = {.operation = OP_RETURN};

static Code end_step(Translator *translator, Operation operation, uint32_t flags) {
  return add_instruction(translator, (Instruction){.operation = (uint8_t)operation,
                                                   .bits = translator->step_flags | flags,
                                                   .next = translator->after_step});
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
  case STMT_FAIL: {
    Code *const failure = &translator->failures[stmt->check->property];
    if (!*failure) *failure = end_step(translator, OP_FAIL_STEP, 1U << stmt->check->property);
    return *failure;
  }
  case STMT_NOTE:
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

static Code with_temporaries(Translator *translator, const Stmt *body, Code next) {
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
  return with_temporaries(translator, rule->body, end_step(translator, OP_END_STEP, 0));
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
    next = step(translator, branch->rules.items[i], next);
  return next;
}

/* A local rule's first loop is over the caches, and only the first of those is wanted. */
static Code first_cache_steps(Translator *translator, const Branch *branch, Code next) {
  if (branch->loop) {
    translator->bounds[branch->loop->id] = constant_operand(0);
    return contents(translator, branch, next);
  }
  Code code = next;
  for (int i = branch->branches.count - 1; i >= 0; i--)
    code = first_cache_steps(translator, branch->branches.items[i], code);
  return branch->test ? translate_condition(translator, branch->test, code, next) : code;
}

static Code flag_code(Translator *translator, FlagTests tests) {
  Code code = &finished;
  EACH (i, tests.count) {
    const Instruction raise = {.operation = OP_RAISE, .bits = tests.items[i].flag, .next = code};
    code = translate_condition(translator, tests.items[i].condition,
                               add_instruction(translator, raise), code);
  }
  return code;
}

Program *translate_model(const Layout *layout, bool rolled) {
  const Model *const model = layout->model;
  Translator translator = {.layout = layout,
                           .rolled = rolled,
                           .bounds = NEW_ARRAY(Operand, model->bound_count),
                           .temporaries = NEW_ARRAY(uint32_t, model->var_limit)};
  take_words(&translator, layout->words);
  Program *const program = NEW_WITH(Program, .layout = layout);
  Routine *const routines = program->routines;
  /* What runs most often comes first, while loops are still unrolled. */
  routines[ROUTINE_STATE_FLAGS].first = flag_code(&translator, state_tests(model));
  routines[ROUTINE_STUCK_FLAGS].first = flag_code(&translator, stuck_tests(model));
  EACH (voluntary, 2)
    routines[ROUTINE_SHARED_INVOLUNTARY + voluntary].first =
        contents(&translator, rule_tree(layout, false, voluntary), &finished);
  EACH (voluntary, 2)
    routines[ROUTINE_LOCAL_INVOLUNTARY + voluntary].first =
        first_cache_steps(&translator, rule_tree(layout, true, voluntary), &finished);
  routines[ROUTINE_INITIAL].first = step(&translator, &(Rule){.body = model->initial}, &finished);
  program->memory_words = translator.memory_words;
  program->instructions = translator.instructions + 1;
  EACH (i, ROUTINES) routines[i].run = run_instructions;
  return program;
}
