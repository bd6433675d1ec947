/* Ends each rule by zeroing the fields that it leaves dead, so that states differ only in what
   can matter. */
#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/reduce/liveness.h"
#include "gen/reduce/reduce.h"

typedef enum { EITHER, KEEP, RESET } Demand;

static void note_written(const Expr *reference, bool is_write, void *written) {
  ((bool *)written)[reference->var->id] |= is_write;
}

static Liveness *gather_line(const Model *model, const Var *first, bool *taken) {
  /* Every line must start at key 0. */
  bool *const initialised = NEW_ARRAY(bool, model->var_limit);
  visit_stmt_vars(model->initial, note_written, initialised);
  Liveness *const line = NEW_WITH(Liveness, .first = first, .key_count = 1);
  enum { POINTS, FLAGS, OTHERS, ROUNDS };
  EACH (round, ROUNDS)
    EACH (i, model->vars.count) {
      const Var *const var = model->vars.items[i];
      if (taken[var->id] || !belongs_to_line(first, var) || line->member_count == MAX_MEMBERS)
        continue;
      const bool is_point = var->role == ROLE_STATE || var->role == ROLE_AWAIT;
      const bool controls =
          round == POINTS ? is_point : var->domain == &bool_domain && !var->one_hot;
      if (round != OTHERS &&
          (!controls || initialised[var->id] || line->key_count * var->domain->size > MAX_KEYS))
        continue;
      taken[var->id] = true;
      line->strides[line->member_count] = line->key_count;
      line->members[line->member_count++] = var;
      if (round == OTHERS) continue;
      line->control_count++;
      line->key_count *= var->domain->size;
    }
  return line;
}

static bool is_live(const Liveness *line, int key, int member) {
  return line->live[key] >> member & 1;
}

/* The key once the dead ones among its first controls are zero. */
static int cleared(const Liveness *line, int key, int controls) {
  int result = key;
  EACH (control, controls)
    if (!is_live(line, key, control)) result = with_control(line, result, control, 0);
  return result;
}

static const bool *reachable_keys(const Model *model, const Liveness *line) {
  bool *const reachable = NEW_ARRAY(bool, line->key_count);
  reachable[0] = true;
  for (bool grew = true; grew;) {
    stop_if_asked();
    grew = false;
    EACH (rule, model->rules.count)
      EACH (i, line->steps[rule].count) {
        const LineStep step = line->steps[rule].items[i];
        if (!reachable[step.from]) continue;
        const int key = cleared(line, step.to, line->control_count);
        grew |= !reachable[key];
        reachable[key] = true;
      }
  }
  return reachable;
}

/* A test that meets the demands of the keys that agree with `base` below `control`; NULL if there
   are none. */
static const Expr *decision(const Liveness *line, const Demand *demands, const Expr *const *indices,
                            int control, int base) {
  if (control == line->control_count)
    return demands[base] == EITHER ? NULL : ex_bool(demands[base] == RESET);
  const int size = line->members[control]->domain->size;
  const Expr **const tests = NEW_ARRAY(const Expr *, size), *any = NULL;
  bool uniform = true;
  EACH (value, size) {
    tests[value] =
        decision(line, demands, indices, control + 1, base + value * line->strides[control]);
    uniform &= !any || !tests[value] || expr_equal(any, tests[value]);
    if (tests[value]) any = tests[value];
  }
  if (uniform) return any;
  const Expr *test = ex_bool(false);
  bool *const alike = NEW_ARRAY(bool, size);
  EACH (first, size) {
    const Expr *const shared = tests[first];
    if (!shared) continue;
    EACH (value, size) {
      alike[value] = expr_equal(tests[value], shared);
      if (alike[value]) tests[value] = NULL;
    }
    test = ex_or(test, ex_and(ex_among(ex_var(line->members[control], indices), alike), shared));
  }
  return test;
}

/* For each dimension, the one index at which a rule writes the line, if there is just one. */
typedef struct {
  const Liveness *line;
  const Expr *indices[MAX_RANK];
  bool any;
} Writes;

static void gather_writes(Writes *writes, const Stmt *stmt) {
  EACH (i, stmt->child_count) gather_writes(writes, stmt->children[i]);
  const int position =
      stmt->kind == STMT_ASSIGN ? member_position(writes->line, stmt->target->var) : -1;
  if (position < 0 || (position >= writes->line->control_count && expr_is_constant(stmt->value, 0)))
    return;
  EACH (i, writes->line->first->rank)
    writes->indices[i] = !writes->any || expr_equal(writes->indices[i], stmt->target->operands[i])
                             ? stmt->target->operands[i]
                             : NULL;
  writes->any = true;
}

static const Stmt *zero(Model *model, const Var *var, const Expr *const *line_indices) {
  if (!var->one_hot) return st_set(ex_var(var, line_indices), 0);
  const Expr *indices[MAX_RANK] = {0};
  EACH (i, var->rank - 1) indices[i] = line_indices[i];
  const Bound *const member =
      new_bound(model, var->dimensions[var->rank - 1]->name, var->dimensions[var->rank - 1]);
  indices[var->rank - 1] = ex_bound(member);
  return st_for(member, st_set(ex_var(var, indices), 0));
}

static const Stmt *resets(Model *model, const Liveness *line, const LineSteps *steps,
                          const bool *reachable, unsigned own, const Expr *const *indices) {
  Stmts stmts = {0};
  EACH (member, line->member_count) {
    stop_if_asked();
    Demand demands[MAX_KEYS] = {EITHER};
    EACH (i, steps->count) {
      const LineStep step = steps->items[i];
      if (!reachable[step.from] || (step.own_parameters & own) != own) continue;
      const bool controls = member < line->control_count;
      const int key = cleared(line, step.to, controls ? member : line->control_count);
      const bool may_be_set = controls
                                  ? control_value(line, key, member)
                                  : is_live(line, step.from, member) || step.written >> member & 1;
      if (is_live(line, step.to, member))
        demands[key] = KEEP;
      else if (may_be_set && demands[key] != KEEP)
        demands[key] = RESET;
    }
    const Expr *const dead = decision(line, demands, indices, 0, 0);
    if (dead) PUSH(stmts, st_when(dead, zero(model, line->members[member], indices)));
  }
  return st_block(&stmts);
}

static void add_resets(Model *model, const Liveness *line, Rule *rule, const LineSteps *steps,
                       const bool *reachable) {
  Writes writes = {.line = line};
  gather_writes(&writes, rule->body);
  if (!writes.any) return;
  const Bound *loops[MAX_RANK];
  int loop_count = 0;
  unsigned own = 0;
  EACH (i, line->first->rank) {
    const unsigned before = own;
    EACH (k, rule->parameter_count)
      if (writes.indices[i] && writes.indices[i]->bound == rule->parameters[k]) own |= 1U << k;
    if (own != before) continue;
    loops[loop_count] =
        new_bound(model, line->first->dimensions[i]->name, line->first->dimensions[i]);
    writes.indices[i] = ex_bound(loops[loop_count++]);
  }
  rule->body =
      SEQUENCE(rule->body, st_for_all(loop_count, loops,
                                      resets(model, line, steps, reachable, own, writes.indices)));
}

void reset_dead_fields(Model *model) {
  bool *const taken = NEW_ARRAY(bool, model->var_limit);
  EACH (i, model->vars.count) {
    const Var *const first = model->vars.items[i];
    if (taken[first->id] || (first->role != ROLE_STATE && first->role != ROLE_AWAIT)) continue;
    Liveness *const line = gather_line(model, first, taken);
    analyse_liveness(model, line);
    const bool *const reachable = reachable_keys(model, line);
    EACH (rule, model->rules.count)
      add_resets(model, line, &model->rules.items[rule], &line->steps[rule], reachable);
  }
}
