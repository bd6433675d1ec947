#include "gen/model/validate.h"

#include "base/audit.h"
#include "base/stop.h"

#include <string.h>

typedef struct {
  const Model *model;
  const Var **vars;     /* For each id: the model's variable. */
  const Bound **bounds; /* For each id: the bound that was first met with it. */
  int *bindings;        /* For each bound: how often it is bound around the present place. */
  int *written;         /* For each variable: the last step in which it was written. */
  int *holds_ghost;     /* Likewise, with a value that depends on a ghost. */
  bool haunted;         /* What is done at the present place depends on one. */
  int step, steps;      /* The number of the present step, or 0 outside any. */
  const Rule *rule;
  bool is_held_back; /* The rule ends at a check that is no property's. */
  bool only_shown;   /* In an operand of a note or failure, which a search does not evaluate. */
  const char *where, *fault;
} Validator;

static bool require(Validator *v, bool holds, const char *promise) {
  if (!holds && !v->fault) v->fault = format("%s: %s", v->where, promise);
  return holds;
}

static bool is_symmetric(const Domain *domain) { return domain && domain->symmetric; }

static bool is_identity(const Domain *domain) {
  return domain->kind == DOMAIN_CACHE || domain->kind == DOMAIN_ADDRESS;
}

static void check_domain(Validator *v, const Domain *domain) {
  const Model *const model = v->model;
  require(v, domain->size > 0 && domain->negatives < domain->size, "a domain has members");
  require(v, (domain->kind == DOMAIN_BOOL) == (domain == &bool_domain), "there is one boolean");
  require(v, domain->kind < DOMAIN_NAMES || (domain->name && domain->names), "members have names");
  require(v, (domain->kind == DOMAIN_CACHE) == (domain == model->caches), "caches are the model's");
  require(v, !domain->symmetric || domain == model->caches || domain == model->addresses,
          "only caches and addresses are symmetric");
  require(v, !domain->unbounded || domain == model->caches, "only caches are unbounded");
}

static void check_var(Validator *v, const Var *var) {
  const Model *const model = v->model;
  v->where = var->name;
  if (!require(v, var->id >= 0 && var->id < model->var_limit && !v->vars[var->id],
               "a variable has an id of its own"))
    return;
  v->vars[var->id] = var;
  check_domain(v, var->domain);
  require(v,
          !is_identity(var->domain) || (var->storage == STORAGE_INPUT && !var->domain->symmetric),
          "no variable holds a cache or an address");
  EACH (i, var->rank) {
    check_domain(v, var->dimensions[i]);
    if (var->dimensions[i] == model->threads && var->storage == STORAGE_STATE)
      require(v, i == 1 && var->dimensions[0] == model->caches, "threads follow their cache");
  }
  if (var->one_hot || var->is_set)
    require(v,
            var->one_hot && var->domain == &bool_domain && var->rank &&
                is_identity(var->dimensions[var->rank - 1]),
            "a one-hot variable has a boolean for each cache or address");
  require(v, var->storage == STORAGE_INPUT || !var->table, "only an input has a table");
}

static void enter(Validator *v, const Bound *bound) {
  if (!require(v, bound->id >= 0 && bound->id < v->model->bound_count, "a bound has an id")) return;
  if (!v->bounds[bound->id]) check_domain(v, (v->bounds[bound->id] = bound)->domain);
  require(v, v->bounds[bound->id] == bound, "no two bounds have one id");
  v->bindings[bound->id]++;
}

static void leave(Validator *v, const Bound *bound) {
  if (!v->fault) v->bindings[bound->id]--;
}

static bool is_bound(const Validator *v, const Bound *bound) {
  return bound->id >= 0 && bound->id < v->model->bound_count && v->bounds[bound->id] == bound &&
         v->bindings[bound->id];
}

static void check_expr(Validator *v, const Expr *expr);

static void check_member(Validator *v, const Expr *member, const Domain *domain) {
  require(v, member->kind == EXPR_BOUND && member->domain == domain && is_bound(v, member->bound),
          "a symmetric member is a bound variable of its domain");
}

static void check_reference(Validator *v, const Expr *reference) {
  const Var *const var = reference->var;
  require(v, v->only_shown || (var->id < v->model->var_limit && v->vars[var->id] == var),
          "a variable is one of the model's");
  EACH (i, var->rank) {
    const Expr *const index = reference->operands[i];
    if (is_symmetric(var->dimensions[i]) && !v->only_shown) {
      check_member(v, index, var->dimensions[i]);
      continue;
    }
    check_expr(v, index);
    if (var->storage != STORAGE_INPUT)
      require(v,
              (index->kind == EXPR_CONSTANT || index->kind == EXPR_BOUND) && index->least >= 0 &&
                  index->most < var->dimensions[i]->size,
              "an index is a constant or a bound, within its dimension");
  }
  if (v->rule && var->storage == STORAGE_STATE && var->rank > 1 &&
      var->dimensions[1] == v->model->threads)
    EACH (i, v->rule->parameter_count)
      if (reference->operands[1]->bound == v->rule->parameters[i])
        require(v, reference->operands[0]->bound == v->rule->cache,
                "a rule's thread is of its cache");
}

static void check_read(Validator *v, const Var *var) {
  if (v->only_shown || v->fault) return;
  if (var->storage == STORAGE_TEMPORARY)
    require(v, v->step && v->written[var->id] == v->step,
            "a step writes a temporary before it reads it");
  v->haunted |= var->role == ROLE_GHOST || (v->step && v->holds_ghost[var->id] == v->step);
}

/* The result, and then the operands: 'b' for a boolean, 'n' for a number, and '=' for either, so
   long as all those are alike. */
static const char *const signatures[] = {
    [EXPR_NOT] = "bb",         [EXPR_AND] = "bbb",       [EXPR_OR] = "bbb",
    [EXPR_EQUAL] = "b==",      [EXPR_NOT_EQUAL] = "b==", [EXPR_LESS] = "bnn",
    [EXPR_LESS_EQUAL] = "bnn", [EXPR_ADD] = "nnn",       [EXPR_SUBTRACT] = "nnn",
    [EXPR_MULTIPLY] = "nnn",   [EXPR_REMAINDER] = "nnn", [EXPR_CHOICE] = "=b==",
    [EXPR_EXISTS] = "bb",      [EXPR_FORALL] = "bb",     [EXPR_COUNT] = "nb"};

static bool fits_signature(const Expr *expr) {
  const char *const signature = signatures[expr->kind];
  if ((int)strlen(signature) != 1 + expr->operand_count) return false;
  const bool last = expr_is_bool(expr->operands[expr->operand_count - 1]);
  EACH (i, 1 + expr->operand_count)
    if (expr_is_bool(i ? expr->operands[i - 1] : expr) !=
        (signature[i] == '=' ? last : signature[i] == 'b'))
      return false;
  return true;
}

static void check_operation(Validator *v, const Expr *expr) {
  if (!require(v, fits_signature(expr), "booleans and numbers never mix")) return;
  const Expr *const left = expr->operands[0], *const right = expr->operands[1];
  if (expr->kind == EXPR_REMAINDER)
    require(v, right->kind == EXPR_CONSTANT && right->value > 0 && left->least >= 0,
            "a remainder is of a non-negative number by a positive constant");
  if (expr->bound) enter(v, expr->bound);
  const bool compares_members = (expr->kind == EXPR_EQUAL || expr->kind == EXPR_NOT_EQUAL) &&
                                is_symmetric(left->domain) && !v->only_shown;
  EACH (i, expr->operand_count)
    if (compares_members)
      check_member(v, expr->operands[i], left->domain);
    else
      check_expr(v, expr->operands[i]);
  if (expr->bound) leave(v, expr->bound);
}

static void check_expr(Validator *v, const Expr *expr) {
  if (v->fault) return;
  require(v,
          expr->least <= expr->most &&
              (!expr->domain || (expr->least >= 0 && expr->most < expr->domain->size)),
          "a value lies within its domain");
  require(v, v->only_shown || !is_symmetric(expr->domain),
          "a symmetric member is only an index, or compared with another");
  if (expr->kind == EXPR_BOUND) {
    require(v, is_bound(v, expr->bound), "a bound is used only within its scope");
  } else if (expr->kind == EXPR_VAR) {
    check_reference(v, expr);
    check_read(v, expr->var);
  } else if (expr->kind != EXPR_CONSTANT) {
    check_operation(v, expr);
  }
}

static void check_condition(Validator *v, const Expr *condition) {
  if (require(v, condition && expr_is_bool(condition), "a condition is boolean"))
    check_expr(v, condition);
}

static void check_check(Validator *v, const Check *check) {
  const Model *const model = v->model;
  require(v, check->id < model->checks.count && model->checks.items[check->id] == check,
          "a check is one of the model's");
  require(v,
          (check->property >= 0 && check->property < model->properties.count) ||
              check->property == PROPERTY_LIMIT ||
              (check->property == PROPERTY_NO_STEP && model->caches->unbounded),
          "a check is for a property or a limit");
  require(v, !check->is_shared || (check->property == PROPERTY_LIMIT && check->place.source),
          "only a full channel is shared");
}

static void forbid_ghosts(Validator *v) {
  require(v, !v->rule || !v->haunted, "in a rule, only ghosts depend on a ghost");
}

static void check_assignment(Validator *v, const Expr *target, const Expr *value) {
  if (!require(v, target->kind == EXPR_VAR && target->var->storage != STORAGE_INPUT,
               "only state and temporaries are written"))
    return;
  check_reference(v, target);
  check_expr(v, value);
  require(v,
          expr_is_bool(target) == expr_is_bool(value) && value->most >= 0 &&
              value->least < target->var->domain->size,
          "a value fits its target");
  if (v->fault) return;
  v->written[target->var->id] = v->step;
  if (v->haunted && target->var->storage == STORAGE_TEMPORARY)
    v->holds_ghost[target->var->id] = v->step;
  else if (target->var->role != ROLE_GHOST)
    forbid_ghosts(v);
}

static void check_stmt(Validator *v, const Stmt *stmt) {
  const bool haunted = v->haunted;
  if (stmt->kind == STMT_FAIL) forbid_ghosts(v);
  require(v, stmt->kind != STMT_MAP_VALUES, "values are mapped during lowering");
  if (stmt->kind == STMT_ASSIGN) check_assignment(v, stmt->target, stmt->value);
  if (stmt->kind == STMT_IF) check_condition(v, stmt->value);
  if (stmt->kind == STMT_FAIL && require(v, v->rule, "the initial state cannot fail") &&
      !v->is_held_back)
    check_check(v, stmt->check);
  v->only_shown = true;
  EACH (i, stmt->operand_count) check_expr(v, stmt->operands[i]);
  v->only_shown = false;
  if (stmt->bound && require(v, !is_bound(v, stmt->bound), "a loop has a bound of its own"))
    enter(v, stmt->bound);
  EACH (i, stmt->child_count) check_stmt(v, stmt->children[i]);
  if (stmt->bound) leave(v, stmt->bound);
  v->haunted = haunted;
}

/* `body` may be NULL. */
static void check_guarded(Validator *v, const Bound *const *parameters, int count,
                          const Expr *guard, const Stmt *body) {
  EACH (i, count)
    if (require(v, !is_bound(v, parameters[i]), "parameters differ")) enter(v, parameters[i]);
  check_condition(v, guard);
  forbid_ghosts(v);
  v->step = ++v->steps;
  if (body) check_stmt(v, body);
  v->step = 0;
  EACH (i, count) leave(v, parameters[i]);
}

static void check_rules(Validator *v, const Rule *rules, int count) {
  EACH (i, count) {
    stop_if_asked();
    v->rule = &rules[i];
    v->where = rules[i].name;
    check_guarded(v, rules[i].parameters, rules[i].parameter_count, rules[i].guard, rules[i].body);
  }
  v->rule = NULL;
}

static void check_observations(Validator *v) {
  const Model *const model = v->model;
  v->where = "what is observed";
  check_condition(v, model->outstanding);
  check_condition(v, model->marked);
  EACH (i, model->facts.count) check_condition(v, model->facts.items[i]);
  EACH_REF (const Invariant *, invariant, model->invariants) {
    check_guarded(v, &invariant->parameter, invariant->parameter != NULL, invariant->condition,
                  NULL);
    check_check(v, invariant->check);
  }
  v->only_shown = true;
  EACH_REF (const Wait *, wait, model->waits)
    check_guarded(v, wait->parameters, wait->parameter_count, wait->condition, NULL);
}

static void check_heading(Validator *v) {
  const Model *const model = v->model;
  const int properties = model->properties.count;
  check_domain(v, model->caches);
  check_domain(v, model->addresses);
  require(v,
          properties && properties <= MAX_PROPERTIES &&
              equal(model->properties.items[0], "protocol"),
          "the first property is 'protocol'");
  require(v, model->deadlock < properties && model->livelock < properties,
          "deadlock and livelock are among the properties");
  EACH (i, model->rules.count)
    require(v, model->rules.items[i].id >= (i ? model->rules.items[i - 1].id + 1 : 0),
            "rules keep the order of their ids");
}

const char *model_fault(const Model *model) {
  Validator validator = {.model = model,
                         .vars = NEW_ARRAY(const Var *, model->var_limit),
                         .bounds = NEW_ARRAY(const Bound *, model->bound_count),
                         .bindings = NEW_ARRAY(int, model->bound_count),
                         .written = NEW_ARRAY(int, model->var_limit),
                         .holds_ghost = NEW_ARRAY(int, model->var_limit),
                         .where = "the model"};
  Validator *const v = &validator;
  check_heading(v);
  EACH (i, model->vars.count) check_var(v, model->vars.items[i]);
  v->where = "the initial state";
  v->step = ++v->steps;
  check_stmt(v, model->initial);
  v->step = 0;
  check_rules(v, model->rules.items, model->rules.count);
  v->is_held_back = true;
  check_rules(v, model->held_back.items, model->held_back.count);
  check_observations(v);
  return v->fault;
}

void validate_model(const Model *model, const char *stage) {
  const char *const fault = is_auditing() ? model_fault(model) : NULL;
  if (fault) internal_error("after %s, this is false of %s", stage, fault);
}
