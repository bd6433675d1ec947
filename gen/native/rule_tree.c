#include "gen/native/rule_tree.h"

#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/native/explorer.h"
#include "gen/native/labels.h"

static Branch *branch_for(Branch *parent, const Bound *loop, const Expr *test) {
  EACH (i, parent->branches.count) {
    Branch *const known = parent->branches.items[i];
    if (known->loop == loop && expr_equal(known->test, test)) return known;
  }
  Branch *const added = NEW_WITH(Branch, .loop = loop, .test = test);
  PUSH(parent->branches, added);
  return added;
}

/* A loop opens only when a test needs it, or a later parameter's. */
void plant_rule(Branch *branch, const Rule *rule) {
  stop_if_asked();
  Exprs tests = {0};
  add_conjuncts(&tests, rule->guard);
  int opened = 0;
  EACH (i, tests.count + 1) {
    int needed = rule->parameter_count;
    while (i < tests.count && needed > opened &&
           !expr_mentions(tests.items[i], rule->parameters[needed - 1]))
      needed--;
    for (; opened < needed; opened++) branch = branch_for(branch, rule->parameters[opened], NULL);
    if (i < tests.count) branch = branch_for(branch, NULL, tests.items[i]);
  }
  PUSH(branch->rules, rule);
}

static bool expr_is_local(const Expr *expr, const Bound *cache) {
  if (expr->kind == EXPR_BOUND) return expr->bound != cache;
  int block = -1;
  if (expr->kind == EXPR_VAR && expr->var->storage != STORAGE_TEMPORARY) {
    block = cache_dimension(expr->var);
    if (expr->var->storage == STORAGE_INPUT || block < 0 || expr->operands[block]->bound != cache)
      return false;
  }
  EACH (i, expr->operand_count)
    if (i != block && !expr_is_local(expr->operands[i], cache)) return false;
  return true;
}

static bool stmt_is_local(const Stmt *stmt, const Bound *cache) {
  bool local = stmt->kind != STMT_NOTE && (!stmt->target || expr_is_local(stmt->target, cache)) &&
               (!stmt->value || expr_is_local(stmt->value, cache));
  EACH (i, stmt->child_count) local = local && stmt_is_local(stmt->children[i], cache);
  return local;
}

bool rule_is_local(const Rule *rule) {
  const Bound *const cache = rule->parameter_count ? rule->parameters[0] : NULL;
  return cache && cache->domain->kind == DOMAIN_CACHE && expr_is_local(rule->guard, cache) &&
         stmt_is_local(rule->body, cache);
}

const Branch *rule_tree(const Layout *layout, bool local, bool voluntary) {
  Branch *const root = NEW(Branch);
  int first_step = 1;
  EACH (i, layout->model->rules.count) {
    const Rule *const rule = &layout->model->rules.items[i];
    if (rule->voluntary == voluntary && rule_is_local(rule) == local)
      plant_rule(root, layout->label_words ? labelling_rule(layout, rule, first_step) : rule);
    first_step += rule_instances(rule);
  }
  return root;
}

typedef struct {
  const Layout *layout;
  uint64_t *bits;
  bool *done; /* For each variable. */
} BlockBits;

static void add_block_bits(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  const BlockBits *const block = context;
  const Var *const var = reference->var;
  const int width = block->layout->vars[var->id].width;
  if (!width || block->done[var->id]) return;
  block->done[var->id] = true;
  EACH (element, var_size(var)) {
    int indices[MAX_RANK];
    element_indices(var, element, indices);
    const int bit = element_bit(block->layout, var, indices);
    if (bit / 64 < block->layout->cache_words)
      block->bits[bit / 64] |= ((UINT64_C(1) << width) - 1) << bit % 64;
  }
}

const uint64_t *local_bits(const Layout *layout) {
  BlockBits block = {.layout = layout,
                     .bits = NEW_ARRAY(uint64_t, layout->cache_words),
                     .done = NEW_ARRAY(bool, layout->model->var_limit)};
  bool any = false;
  EACH (i, layout->model->rules.count) {
    const Rule *const rule = &layout->model->rules.items[i];
    if (!rule_is_local(rule)) continue;
    any = true;
    visit_expr_vars(rule->guard, add_block_bits, &block);
    visit_stmt_vars(rule->body, add_block_bits, &block);
  }
  return any ? block.bits : NULL;
}

/* What does not depend on the member, such as `quiescent`, is evaluated only once. */
static const Expr *for_every(const Bound *member, const Expr *condition) {
  if (condition->kind == EXPR_OR && !expr_mentions(condition->operands[0], member))
    return ex_or(condition->operands[0], for_every(member, condition->operands[1]));
  return ex_forall(member, condition);
}

FlagTests state_tests(const Model *model) {
  FlagTests tests = {0};
  PUSH(tests, (FlagTest){model->marked, FLAG_MARKED});
  if (model->livelock >= 0) PUSH(tests, (FlagTest){model->outstanding, FLAG_OUTSTANDING});
  EACH (i, model->invariants.count) {
    const Invariant *const invariant = &model->invariants.items[i];
    const Expr *const holds = invariant->parameter
                                  ? for_every(invariant->parameter, invariant->condition)
                                  : invariant->condition;
    PUSH(tests, (FlagTest){ex_not(holds), 1U << invariant->check->property});
  }
  return tests;
}

FlagTests stuck_tests(const Model *model) {
  FlagTests tests = {0};
  if (model->deadlock >= 0) PUSH(tests, (FlagTest){model->outstanding, 1U << model->deadlock});
  return tests;
}
