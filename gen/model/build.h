/* Builds the parts of a model. Constants are folded, and empty statements dropped, on the way. */
#pragma once

#include "gen/model/model.h"

Domain *number_domain(int size);
Domain *names_domain(const char *name, int size, const char *const *names);

/* Adds a copy of `var`, whose rank is the number of dimensions given. */
Var *add_var(Model *model, Var var);
const Bound *new_bound(Model *model, const char *name, const Domain *domain);
/* The position of a property in the model, which gains it if it is new. */
int add_property(Model *model, const char *name);
Check *add_check(Model *model, int property, Place place, const char *message);
/* Adds a rule, unless its guard is false. Its parameter_count is the number given. */
void add_rule(Model *model, Rule rule);

const Expr *ex_bool(bool value);
const Expr *ex_number(int value);
const Expr *ex_member(const Domain *domain, int value);
const Expr *ex_bound(const Bound *bound);
/* Takes as many indices as the variable has dimensions. */
const Expr *ex_var(const Var *var, const Expr *const *indices);
#define VAR_AT(var, ...) ex_var(var, (const Expr *const[MAX_RANK]){__VA_ARGS__})

const Expr *ex_not(const Expr *operand);
/* NULL if the arithmetic could overflow. */
const Expr *ex_binary(ExprKind kind, const Expr *left, const Expr *right);
const Expr *ex_and(const Expr *left, const Expr *right);
const Expr *ex_or(const Expr *left, const Expr *right);
const Expr *ex_equal(const Expr *left, const Expr *right);
const Expr *ex_differ(const Expr *left, const Expr *right);
const Expr *ex_less(const Expr *left, const Expr *right);
const Expr *ex_at_most(const Expr *left, const Expr *right);
/* These two compare with a member of the operand's own domain. */
const Expr *ex_is(const Expr *operand, int value);
const Expr *ex_is_not(const Expr *operand, int value);
const Expr *ex_choice(const Expr *condition, const Expr *then, const Expr *otherwise);
const Expr *ex_quantify(ExprKind kind, const Bound *bound, const Expr *body);
const Expr *ex_exists(const Bound *bound, const Expr *body);
const Expr *ex_forall(const Bound *bound, const Expr *body);
/* The conjunction of a list that ends with NULL. */
const Expr *ex_all(const Expr *const *operands);
#define ALL_OF(...) ex_all((const Expr *const[]){__VA_ARGS__, NULL})
/* Whether `operand` is one of the members whose entry is true. */
const Expr *ex_among(const Expr *operand, const bool *members);
/* `expr` with other operands. */
const Expr *ex_rebuild(const Expr *expr, const Expr *const *operands);
const Expr *ex_substitute(const Expr *expr, const Bound *bound, const Expr *replacement);
void add_conjuncts(Exprs *conjuncts, const Expr *expr);
/* Whether `condition` holds for some values of the rule's parameters, apart from those in `kept`,
   which ends with NULL. It has bounds of its own, so it can stand in any guard. */
const Expr *for_some_instance(Model *model, const Rule *rule, const Expr *condition,
                              const Bound *const *kept);
#define KEEPING(...) ((const Bound *const[]){__VA_ARGS__, NULL})
/* Whether some involuntary rule is enabled. */
const Expr *model_can_progress(const Model *model);

const Stmt *st_empty(void);
const Stmt *st_block(const Stmts *statements);
const Stmt *st_sequence(const Stmt *const *statements);
#define SEQUENCE(...) st_sequence((const Stmt *const[]){__VA_ARGS__, NULL})
const Stmt *st_assign(const Expr *target, const Expr *value);
/* Assigns a member of the target's own domain. */
const Stmt *st_set(const Expr *target, int value);
const Stmt *st_increment(const Expr *target);
const Stmt *st_decrement(const Expr *target);
const Stmt *st_if(const Expr *condition, const Stmt *then, const Stmt *otherwise);
const Stmt *st_when(const Expr *condition, const Stmt *then);
const Stmt *st_for(const Bound *bound, const Stmt *body);
/* Any element of a variable: fills `bounds` with a new bound for each dimension. */
const Expr *any_element(Model *model, const Var *var, const Bound **bounds);
const Expr *ex_exists_all(int count, const Bound *const *bounds, const Expr *body);
const Stmt *st_for_all(int count, const Bound *const *bounds, const Stmt *body);
/* The operands of these two end with NULL. */
const Stmt *st_fail(const Check *check, const Expr *const *operands);
const Stmt *st_note(Note note, const Expr *const *operands);
#define OPERANDS(...) ((const Expr *const[]){__VA_ARGS__, NULL})
#define REMARK(pattern, ...)                                                                       \
  st_note((Note){.kind = NOTE_REMARK, .text = (pattern)}, OPERANDS(__VA_ARGS__))
#define VALUE_REMARK(pattern, ...)                                                                 \
  st_note((Note){.kind = NOTE_VALUE, .text = (pattern)}, OPERANDS(__VA_ARGS__))

/* `stmt` with each statement that has no children replaced. */
typedef const Stmt *LeafRewriter(const Stmt *leaf, void *context);
const Stmt *st_rewrite_leaves(const Stmt *stmt, LeafRewriter *rewrite, void *context);
