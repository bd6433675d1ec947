#include "gen/model/model.h"

const Domain bool_domain = {.kind = DOMAIN_BOOL, .size = 2};

int var_size(const Var *var) {
  int size = 1;
  EACH (i, var->rank) size *= var->dimensions[i]->size;
  return size;
}

bool var_relates_caches(const Var *var) {
  int caches = 0;
  EACH (i, var->rank) caches += var->dimensions[i]->kind == DOMAIN_CACHE;
  return caches > 1 && var->storage == STORAGE_STATE;
}

int rule_instances(const Rule *rule) {
  int instances = 1;
  EACH (i, rule->parameter_count) instances *= rule->parameters[i]->domain->size;
  return instances;
}

void rule_arguments(const Rule *rule, int instance, int *arguments) {
  for (int i = rule->parameter_count - 1; i >= 0; i--) {
    arguments[i] = instance % rule->parameters[i]->domain->size;
    instance /= rule->parameters[i]->domain->size;
  }
}

bool expr_equal(const Expr *left, const Expr *right) {
  if (left == right) return true;
  if (!left || !right || left->hash != right->hash || left->kind != right->kind ||
      left->value != right->value || left->var != right->var || left->bound != right->bound ||
      left->operand_count != right->operand_count)
    return false;
  EACH (i, left->operand_count)
    if (!expr_equal(left->operands[i], right->operands[i])) return false;
  return true;
}

bool expr_is_bool(const Expr *expr) { return expr->domain == &bool_domain; }

bool expr_is_constant(const Expr *expr, int value) {
  return expr->kind == EXPR_CONSTANT && expr->value == value;
}

bool expr_mentions(const Expr *expr, const Bound *bound) {
  if (expr->kind == EXPR_BOUND) return expr->bound == bound;
  EACH (i, expr->operand_count)
    if (expr_mentions(expr->operands[i], bound)) return true;
  return false;
}

bool stmt_equal(const Stmt *left, const Stmt *right) {
  if (left == right) return true;
  if (left->kind != right->kind || left->bound != right->bound || left->check != right->check ||
      left->note != right->note || left->child_count != right->child_count ||
      left->operand_count != right->operand_count || !expr_equal(left->target, right->target) ||
      !expr_equal(left->value, right->value))
    return false;
  EACH (i, left->operand_count)
    if (!expr_equal(left->operands[i], right->operands[i])) return false;
  EACH (i, left->child_count)
    if (!stmt_equal(left->children[i], right->children[i])) return false;
  return true;
}

bool stmt_is_empty(const Stmt *stmt) { return stmt->kind == STMT_BLOCK && stmt->child_count == 0; }

void visit_expr_vars(const Expr *expr, VarVisitor *visit, void *context) {
  EACH (i, expr->operand_count) visit_expr_vars(expr->operands[i], visit, context);
  if (expr->kind == EXPR_VAR) visit(expr, false, context);
}

void visit_stmt_vars(const Stmt *stmt, VarVisitor *visit, void *context) {
  if (stmt->value) visit_expr_vars(stmt->value, visit, context);
  if (stmt->kind == STMT_ASSIGN) visit(stmt->target, true, context);
  EACH (i, stmt->child_count) visit_stmt_vars(stmt->children[i], visit, context);
}

void visit_observed_vars(const Model *model, VarVisitor *visit, void *context) {
  EACH (i, model->facts.count) visit_expr_vars(model->facts.items[i], visit, context);
  EACH (i, model->invariants.count)
    visit_expr_vars(model->invariants.items[i].condition, visit, context);
  if (model->deadlock >= 0 || model->livelock >= 0)
    visit_expr_vars(model->outstanding, visit, context);
  visit_expr_vars(model->marked, visit, context);
}

Model *copy_model(const Model *original) {
  Model *const model = arena_copy(original, sizeof *original);
  model->rules.items = arena_copy(model->rules.items, (size_t)model->rules.count * sizeof(Rule));
  model->vars.items = arena_copy(model->vars.items, (size_t)model->vars.count * sizeof(Var *));
  model->rules.capacity = model->vars.capacity = 0;
  return model;
}

int cache_dimension(const Var *var) {
  EACH (i, var->rank)
    if (var->dimensions[i]->kind == DOMAIN_CACHE) return i;
  return -1;
}

bool var_names_caches(const Var *var) {
  return var->one_hot && var->dimensions[var->rank - 1]->kind == DOMAIN_CACHE;
}

bool var_is_pointer(const Var *var) { return var_names_caches(var) && !var->is_set; }

bool stmt_writes(const Stmt *stmt, const Var *var) {
  EACH (i, stmt->child_count)
    if (stmt_writes(stmt->children[i], var)) return true;
  return stmt->kind == STMT_ASSIGN && stmt->target->var == var;
}

bool expr_reads(const Expr *expr, const Var *var) {
  EACH (i, expr->operand_count)
    if (expr_reads(expr->operands[i], var)) return true;
  return expr->kind == EXPR_VAR && expr->var == var;
}

void note_non_state(const Expr *reference, bool is_write, void *vars) {
  (void)is_write;
  if (reference->var->storage != STORAGE_STATE) PUSH_NEW(*(VarList *)vars, reference->var);
}
