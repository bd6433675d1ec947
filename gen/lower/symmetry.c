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

typedef struct {
  const Bound *bound;
  const Stmt *body;
  int first_inner_var;
  bool drives_wires;
} Loop;

/* Each round touches its own elements, or all rounds set the same flag and none reads it. */
static bool rounds_commute(const Loop *loop, const Stmt *part) {
  const Bound *const bound = loop->bound;
  const Stmt *const body = loop->body;
  if (part->kind == STMT_MAP_VALUES) return false;
  if (part->kind == STMT_ASSIGN) {
    const Var *const var = part->target->var;
    if (var->storage == STORAGE_TEMPORARY &&
        (var->id >= loop->first_inner_var || (loop->drives_wires && var->role == ROLE_NETWORK)))
      return true;
    Uses uses = {.bound = bound, .var = var, .positions = (1U << MAX_RANK) - 1};
    visit_stmt_vars(body, note_use, &uses);
    return uses.positions || (!uses.read && part->value->kind == EXPR_CONSTANT &&
                              always_writes(body, var, part->value));
  }
  EACH (i, part->child_count)
    if (!rounds_commute(loop, part->children[i])) return false;
  return true;
}

static const Stmt *judged_loop(Model *model, Loop loop) {
  const Domain *const domain = loop.bound->domain;
  if (domain->symmetric && !rounds_commute(&loop, loop.body))
    (domain == model->caches ? model->caches : model->addresses)->symmetric = false;
  if (domain == model->threads && !rounds_commute(&loop, loop.body)) model->threads = NULL;
  return st_for(loop.bound, loop.body);
}

const Stmt *symmetric_loop(Lowering *lowering, const Bound *bound, const Stmt *body,
                           int first_inner_var) {
  return judged_loop(lowering->system.model,
                     (Loop){.bound = bound, .body = body, .first_inner_var = first_inner_var});
}

const Stmt *snooping_loop(Lowering *lowering, const Bound *cache, const Stmt *body,
                          int first_inner_var) {
  return judged_loop(lowering->system.model, (Loop){.bound = cache,
                                                    .body = body,
                                                    .first_inner_var = first_inner_var,
                                                    .drives_wires = true});
}

void disable_where(Lowering *lowering, Rule *rule, const Expr *condition, const Effects *effects) {
  Model *const model = lowering->system.model;
  if (effects->names_caches)
    uncover(lowering, rule->place,
            "whether this step can happen depends on the order of the caches");
  require_order_not_to_matter(lowering, rule, condition);
  model->caches->symmetric &= !effects->names_caches;
  model->addresses->symmetric &= !effects->names_addresses;
  if (effects->names_threads) model->threads = NULL;
  rule->guard = ex_and(rule->guard, ex_not(condition));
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
