/* Keeps the variables that a guard, a check or another kept variable depends on. */
#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/reduce/reduce.h"

typedef struct {
  bool *needed;
  bool grew;
} Slice;

static void need(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  Slice *const kept = context;
  kept->grew |= !kept->needed[reference->var->id];
  kept->needed[reference->var->id] = true;
}

/* Returns whether any of the statement stays. */
static bool mark(Slice *kept, const Stmt *stmt) {
  bool stays = stmt->kind == STMT_FAIL || stmt->kind == STMT_NOTE ||
               (stmt->kind == STMT_ASSIGN && kept->needed[stmt->target->var->id]);
  EACH (i, stmt->child_count) stays |= mark(kept, stmt->children[i]);
  if (stays && stmt->value) visit_expr_vars(stmt->value, need, kept);
  return stays;
}

static const Stmt *if_needed(const Stmt *leaf, void *context) {
  const Slice *const kept = context;
  return leaf->kind == STMT_ASSIGN && !kept->needed[leaf->target->var->id] ? st_empty() : leaf;
}

void slice(Model *model) {
  Slice kept = {.needed = NEW_ARRAY(bool, model->var_limit), .grew = true};
  visit_observed_vars(model, need, &kept);
  EACH (i, model->vars.count)
    kept.needed[model->vars.items[i]->id] |= model->vars.items[i]->role == ROLE_GHOST;
  EACH (i, model->rules.count) visit_expr_vars(model->rules.items[i].guard, need, &kept);
  while (kept.grew) {
    stop_if_asked();
    kept.grew = false;
    mark(&kept, model->initial);
    EACH (i, model->rules.count) mark(&kept, model->rules.items[i].body);
  }
  model->initial = st_rewrite_leaves(model->initial, if_needed, &kept);
  EACH (i, model->rules.count)
    model->rules.items[i].body = st_rewrite_leaves(model->rules.items[i].body, if_needed, &kept);
}
