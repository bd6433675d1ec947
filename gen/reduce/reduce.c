#include "gen/reduce/reduce.h"

#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/model/validate.h"

static const Stmt *without_note(const Stmt *leaf, void *unused) {
  (void)unused;
  if (leaf->kind == STMT_FAIL) return st_fail(leaf->check, OPERANDS(NULL));
  return leaf->kind != STMT_NOTE || leaf->note->kind == NOTE_COUNT ? leaf : st_empty();
}

static bool same_rule(const Rule *left, const Rule *right) {
  if (left->guard->hash != right->guard->hash || left->voluntary != right->voluntary ||
      left->parameter_count != right->parameter_count)
    return false;
  EACH (i, left->parameter_count)
    if (left->parameters[i] != right->parameters[i]) return false;
  return expr_equal(left->guard, right->guard) && stmt_equal(left->body, right->body);
}

static void drop_idle_rules(Model *model) {
  int kept = 0;
  EACH (i, model->rules.count) {
    stop_if_asked();
    const Rule rule = model->rules.items[i];
    bool idle = rule.voluntary && stmt_is_empty(rule.body);
    EACH (k, kept) idle = idle || same_rule(&model->rules.items[k], &rule);
    if (!idle) model->rules.items[kept++] = rule;
  }
  model->rules.count = kept;
}

static void note_use(const Expr *reference, bool is_write, void *used) {
  (void)is_write;
  ((bool *)used)[reference->var->id] = true;
}

static void drop_unused_vars(Model *model) {
  bool *const used = NEW_ARRAY(bool, model->var_limit);
  visit_stmt_vars(model->initial, note_use, used);
  visit_observed_vars(model, note_use, used);
  EACH (i, model->rules.count) {
    visit_expr_vars(model->rules.items[i].guard, note_use, used);
    visit_stmt_vars(model->rules.items[i].body, note_use, used);
  }
  int kept = 0;
  EACH (i, model->vars.count)
    if (used[model->vars.items[i]->id]) model->vars.items[kept++] = model->vars.items[i];
  model->vars.count = kept;
}

static void simplify_rules(Model *model) {
  EACH (i, model->rules.count) simplify_rule(&model->rules.items[i]);
}

static void drop_notes(Model *model) {
  model->waits.count = model->resources.count = model->held_back.count = 0;
  if (model->deadlock < 0 && model->livelock < 0) model->outstanding = ex_bool(false);
  EACH (i, model->rules.count)
    model->rules.items[i].body = st_rewrite_leaves(model->rules.items[i].body, without_note, NULL);
}

#define PASS(pass) (pass(model), validate_model(model, #pass))

Model *reduce(const Model *original, Reductions reductions) {
  Model *const model = copy_model(original);
  if (!reductions.permute_threads) model->threads = NULL;
  PASS(drop_notes);
  /* A rule that the first round drops may have been a variable's last reader. */
  if (reductions.slice)
    EACH (round, 2) {
      PASS(simplify_rules);
      PASS(slice);
      PASS(drop_idle_rules);
    }
  PASS(drop_unused_vars);
  if (reductions.reset_dead) {
    PASS(reset_dead_fields);
    PASS(simplify_rules);
    PASS(drop_unused_vars);
  }
  return model;
}
