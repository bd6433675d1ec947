/* A loop runs in the order of its domain. The domain stays symmetric only if that cannot show. */
#include "gen/lower/lowering.h"

typedef struct {
  const Bound *bound;
  const Var *var;
  unsigned positions; /* Where every reference so far has the loop's own index. */
  bool read;
} Uses;

static void note_use(const Expr *reference, bool is_write, void *context) {
  Uses *const uses = context;
  if (reference->var != uses->var) return;
  uses->read |= !is_write;
  EACH (i, MAX_RANK)
    if (i >= reference->operand_count || reference->operands[i]->bound != uses->bound)
      uses->positions &= ~(1U << i);
}

static bool always_writes(const Stmt *stmt, const Var *var, const Expr *constant) {
  if (stmt->kind == STMT_ASSIGN && stmt->target->var == var)
    return expr_equal(stmt->value, constant);
  EACH (i, stmt->child_count)
    if (!always_writes(stmt->children[i], var, constant)) return false;
  return true;
}

/* Each round touches its own elements, or all rounds set the same flag and none reads it. */
static bool rounds_commute(const Bound *bound, const Stmt *body, const Stmt *part,
                           int first_inner_var) {
  if (part->kind == STMT_ASSIGN) {
    const Var *const var = part->target->var;
    if (var->storage == STORAGE_TEMPORARY && var->id >= first_inner_var) return true;
    Uses uses = {.bound = bound, .var = var, .positions = (1U << MAX_RANK) - 1};
    visit_stmt_vars(body, note_use, &uses);
    return uses.positions || (!uses.read && part->value->kind == EXPR_CONSTANT &&
                              always_writes(body, var, part->value));
  }
  EACH (i, part->child_count)
    if (!rounds_commute(bound, body, part->children[i], first_inner_var)) return false;
  return true;
}

const Stmt *symmetric_loop(Lowering *lowering, const Bound *bound, const Stmt *body,
                           int first_inner_var) {
  Model *const model = lowering->system.model;
  if (bound->domain->symmetric && !rounds_commute(bound, body, body, first_inner_var))
    (bound->domain == model->caches ? model->caches : model->addresses)->symmetric = false;
  if (bound->domain == model->threads && !rounds_commute(bound, body, body, first_inner_var))
    model->threads = NULL;
  return st_for(bound, body);
}

static double factorial(int number) { return number < 2 ? 1 : number * factorial(number - 1); }

void limit_symmetry(Model *model) {
  enum { MAX_PERMUTATIONS = 5040 };
  bool related = false;
  EACH (i, model->vars.count) related |= var_relates_caches(model->vars.items[i]);
  if (related && factorial(model->caches->size) > MAX_PERMUTATIONS)
    model->caches->symmetric = false;
  const double tried = related && model->caches->symmetric ? factorial(model->caches->size) : 1;
  if (tried * factorial(model->addresses->size) > MAX_PERMUTATIONS)
    model->addresses->symmetric = false;
  const double orders =
      tried * (model->addresses->symmetric ? factorial(model->addresses->size) : 1);
  if (model->threads &&
      (model->threads->size < 2 || orders * factorial(model->threads->size) > MAX_PERMUTATIONS))
    model->threads = NULL;
}
