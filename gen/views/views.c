#include "gen/views/views.h"

#include "base/text.h"
#include "gen/model/build.h"
#include "gen/views/bound.h"

static bool is_ever_written(const Model *model, const Var *var) {
  bool written = stmt_writes(model->initial, var);
  EACH (i, model->rules.count) written = written || stmt_writes(model->rules.items[i].body, var);
  return written;
}

static const Expr *for_all(int count, const Bound *const *bounds, const Expr *body) {
  while (count--) body = ex_forall(bounds[count], body);
  return body;
}

/* A pointer or set that nothing writes needs no summary, and no cache is kept for it. */
static void add_summary(Model *model, Var *var) {
  const Bound *bounds[MAX_RANK];
  const Expr *const member = any_element(model, var, bounds);
  const int rank = var->rank - 1;
  if (!is_ever_written(model, var)) {
    PUSH(model->facts, for_all(var->rank, bounds, ex_not(member)));
    return;
  }
  Var shape = {.name = format("some %s", var->name), .domain = &bool_domain, .role = ROLE_GHOST};
  EACH (i, rank) shape.dimensions[i] = var->dimensions[i];
  var->summary = add_var(model, shape);
  const Expr *const summary = ex_var(var->summary, member->operands);
  const Expr *const some = ex_exists(bounds[rank], member);
  const Expr *const single =
      ex_at_most(ex_quantify(EXPR_COUNT, bounds[rank], member), ex_number(1));
  PUSH(
      model->facts,
      for_all(rank, bounds, ex_and(ex_equal(summary, some), var->is_set ? ex_bool(true) : single)));
  const Stmt *const update = st_for_all(rank, bounds, st_assign(summary, some));
  if (stmt_writes(model->initial, var)) model->initial = SEQUENCE(model->initial, update);
  EACH_REF (Rule *, rule, model->rules)
    if (stmt_writes(rule->body, var)) rule->body = SEQUENCE(rule->body, update);
}

static Uncovered related_caches(const Model *model) {
  EACH_ITEM (const Var *, var, model->vars) {
    if (!var_relates_caches(var)) continue;
    const bool is_message = var->role == ROLE_NETWORK;
    return (Uncovered){
        .place = var->place,
        .what = is_message && !var->length ? format("%s goes from one cache to another", var->field)
                : is_message ? format("a cache's message names a cache, in '%s'", var->field)
                             : format("a cache keeps the name of a cache, in '%s'", var->field)};
  }
  return (Uncovered){0};
}

ViewModel view_model(Model *model) {
  ViewModel views = {.model = model, .uncovered = model->uncovered};
  if (!views.uncovered.what) views.uncovered = related_caches(model);
  if (views.uncovered.what) return views;
  const int lowered = model->vars.count;
  EACH (i, lowered) {
    Var *const var = model->vars.items[i];
    if (var->storage == STORAGE_STATE && var_names_caches(var)) add_summary(model, var);
  }
  derive_bound(&views);
  return views;
}

bool has_view(const ViewSet *set, const Interpreter *interpreter, const int *state, int cache) {
  int at = set->root;
  while (at >= VIEW_NODES) {
    const ViewNode *const node = &set->nodes.items[at - VIEW_NODES];
    const BlockBit *const bit = &set->bits.items[node->bit];
    const int value =
        state[interpreter->offsets[bit->var->id] + element_for(bit->var, bit->indices, cache)];
    at = value >> bit->bit & 1 ? node->high : node->low;
  }
  return at == ALL_VIEWS;
}
