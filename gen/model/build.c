#include "gen/model/build.h"

Domain *number_domain(int size) { return NEW_WITH(Domain, .kind = DOMAIN_NUMBER, .size = size); }

Domain *names_domain(const char *name, int size, const char *const *names) {
  return NEW_WITH(Domain, .kind = DOMAIN_NAMES, .size = size, .name = name, .names = names);
}

Var *add_var(Model *model, Var var) {
  var.id = model->var_limit++;
  var.rank = 0;
  while (var.rank < MAX_RANK && var.dimensions[var.rank]) var.rank++;
  Var *const added = arena_copy(&var, sizeof var);
  PUSH(model->vars, added);
  return added;
}

const Bound *new_bound(Model *model, const char *name, const Domain *domain) {
  return NEW_WITH(Bound, .id = model->bound_count++, .name = name, .domain = domain);
}

int add_property(Model *model, const char *name) {
  if (index_of(&model->properties, name) < 0) {
    if (model->properties.count == MAX_PROPERTIES)
      fatal("one search takes at most %d properties", MAX_PROPERTIES);
    PUSH(model->properties, name);
  }
  return index_of(&model->properties, name);
}

Check *add_check(Model *model, int property, Place place, const char *message) {
  const char *const key =
      format("%d %p %d %s", property, (const void *)place.source, place.offset, message);
  Check *check = look_up_name(&model->check_table, key);
  if (check) return check;
  check = NEW_WITH(Check, .id = model->checks.count, .property = property, .message = message,
                   .place = place);
  PUSH(model->checks, check);
  add_name(&model->check_table, key, check);
  return check;
}

void add_rule(Model *model, Rule rule) {
  if (expr_is_constant(rule.guard, false)) return;
  rule.id = model->rules.count;
  rule.parameter_count = 0;
  while (rule.parameter_count < MAX_PARAMETERS && rule.parameters[rule.parameter_count])
    rule.parameter_count++;
  PUSH(model->rules, rule);
}

const Expr *for_some_instance(Model *model, const Rule *rule, const Expr *condition,
                              const Bound *const *kept) {
  EACH (i, rule->parameter_count) {
    const Bound *const parameter = rule->parameters[i];
    const Bound *const *same = kept;
    while (*same && *same != parameter) same++;
    if (*same) continue;
    const Bound *const bound = new_bound(model, parameter->name, parameter->domain);
    condition = ex_exists(bound, ex_substitute(condition, parameter, ex_bound(bound)));
  }
  return condition;
}

const Expr *model_can_progress(const Model *model) {
  const Expr *any = ex_bool(false);
  EACH_REF (const Rule *, rule, model->rules) {
    if (rule->voluntary) continue;
    any = ex_or(any, ex_exists_all(rule->parameter_count, rule->parameters, rule->guard));
  }
  return any;
}

const Stmt *st_empty(void) {
  static const Stmt empty = {.kind = STMT_BLOCK};
  return &empty;
}

const Stmt *st_block(const Stmts *statements) {
  Stmts flat = {0};
  EACH_ITEM (const Stmt *, stmt, *statements) {
    if (flat.count && flat.items[flat.count - 1]->kind == STMT_FAIL) break;
    if (stmt->kind != STMT_BLOCK)
      PUSH(flat, stmt);
    else
      EACH (k, stmt->child_count) PUSH(flat, stmt->children[k]);
  }
  if (flat.count == 1) return flat.items[0];
  return NEW_WITH(Stmt, .kind = STMT_BLOCK, .child_count = flat.count, .children = flat.items);
}

const Stmt *st_sequence(const Stmt *const *statements) {
  Stmts list = {0};
  for (; *statements; statements++) PUSH(list, *statements);
  return st_block(&list);
}

const Stmt *st_assign(const Expr *target, const Expr *value) {
  if (expr_equal(target, value)) return st_empty();
  if (value->kind == EXPR_CONSTANT) value = ex_member(target->domain, value->value);
  return NEW_WITH(Stmt, .kind = STMT_ASSIGN, .target = target, .value = value);
}

const Stmt *st_set(const Expr *target, int value) {
  return st_assign(target, ex_member(target->domain, value));
}

const Stmt *st_increment(const Expr *target) {
  return st_assign(target, ex_binary(EXPR_ADD, target, ex_number(1)));
}

const Stmt *st_decrement(const Expr *target) {
  return st_assign(target, ex_binary(EXPR_SUBTRACT, target, ex_number(1)));
}

const Stmt *st_if(const Expr *condition, const Stmt *then, const Stmt *otherwise) {
  if (condition->kind == EXPR_CONSTANT) return condition->value ? then : otherwise;
  if (stmt_equal(then, otherwise)) return then;
  if (stmt_is_empty(then)) return st_if(ex_not(condition), otherwise, then);
  if (stmt_is_empty(otherwise) && then->kind == STMT_IF && stmt_is_empty(then->children[1]))
    return st_when(ex_and(condition, then->value), then->children[0]);
  const Stmt *const branches[] = {then, otherwise};
  return NEW_WITH(Stmt, .kind = STMT_IF, .value = condition, .child_count = 2,
                  .children = arena_copy(branches, sizeof branches));
}

const Stmt *st_when(const Expr *condition, const Stmt *then) {
  return st_if(condition, then, st_empty());
}

const Stmt *st_for(const Bound *bound, const Stmt *body) {
  if (stmt_is_empty(body) || (bound->domain->kind == DOMAIN_NUMBER && bound->domain->size == 1))
    return body;
  return NEW_WITH(Stmt, .kind = STMT_FOR, .bound = bound, .child_count = 1,
                  .children = arena_copy(&body, sizeof body));
}

const Expr *any_element(Model *model, const Var *var, const Bound **bounds) {
  const Expr *indices[MAX_RANK] = {0};
  EACH (i, var->rank) {
    const Domain *const domain = var->dimensions[i];
    bounds[i] = new_bound(model, domain->name ? domain->name : "index", domain);
    indices[i] = ex_bound(bounds[i]);
  }
  return ex_var(var, indices);
}

const Expr *ex_exists_all(int count, const Bound *const *bounds, const Expr *body) {
  while (count--) body = ex_exists(bounds[count], body);
  return body;
}

const Stmt *st_for_all(int count, const Bound *const *bounds, const Stmt *body) {
  while (count--) body = st_for(bounds[count], body);
  return body;
}

static const Stmt *with_operands(Stmt stmt, const Expr *const *operands) {
  while (operands[stmt.operand_count]) stmt.operand_count++;
  stmt.operands = arena_copy(operands, (size_t)stmt.operand_count * sizeof *operands);
  return arena_copy(&stmt, sizeof stmt);
}

const Stmt *st_fail(const Check *check, const Expr *const *operands) {
  return with_operands((Stmt){.kind = STMT_FAIL, .check = check}, operands);
}

const Stmt *st_note(Note note, const Expr *const *operands) {
  return with_operands((Stmt){.kind = STMT_NOTE, .note = arena_copy(&note, sizeof note)}, operands);
}

const Stmt *st_rewrite_leaves(const Stmt *stmt, LeafRewriter *rewrite, void *context) {
  if (stmt->kind != STMT_BLOCK && !stmt->child_count) return rewrite(stmt, context);
  Stmts children = {0};
  EACH (i, stmt->child_count)
    PUSH(children, st_rewrite_leaves(stmt->children[i], rewrite, context));
  if (stmt->kind == STMT_IF && children.count == 2)
    return st_if(stmt->value, children.items[0], children.items[1]);
  if (stmt->kind == STMT_FOR && children.count == 1) return st_for(stmt->bound, children.items[0]);
  return st_block(&children);
}
