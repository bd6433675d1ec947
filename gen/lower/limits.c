/* The sizes that a model must keep to. With them, every count in a back end fits an int. */
#include "gen/lower/lowering.h"

#include "base/stop.h"

enum {
  MAX_WORK = 400000,
  MAX_RULES = 10000,
  MAX_CHOICES = 65536,
  MAX_STEPS = 1000000,
  MAX_ELEMENTS = 1000000,
  MAX_STEP_PARTS = 1000000,
  MAX_MODEL_PARTS = 20000000,
};

void descend(Lowering *lowering, const Node *node) {
  if (++lowering->work % 256 == 0) stop_if_asked();
  if (++lowering->depth > MAX_DEPTH || lowering->work > MAX_WORK ||
      lowering->system.model->rules.count > MAX_RULES)
    lowering_error(lowering, node->place, "simplify the cells, and let no event start itself",
                   format("with its calls and paths written out, the protocol is past the limit of "
                          "%d parts, %d levels or %d rules",
                          MAX_WORK, MAX_DEPTH, MAX_RULES));
}

static void refuse_parts(Lowering *lowering, Place place, const char *what, int limit) {
  lowering_error(
      lowering, place, "nest fewer walks and quantifiers, or choose a smaller size",
      format("with its calls, walks and quantifiers written out, %s is past the limit of "
             "%s parts",
             what, grouped((uint64_t)limit)));
}

void limit_expression(Lowering *lowering, Place place, const Expr *expr) {
  enum { MAX_WEIGHT = 20000 };
  if (expr->weight > MAX_WEIGHT)
    lowering_error(
        lowering, place, "simplify it",
        format("with its calls written out, this expression is past the limit of %d parts",
               MAX_WEIGHT));
  limit_unrolled(lowering, place, expr);
}

void limit_unrolled(Lowering *lowering, Place place, const Expr *expr) {
  if (expr->unrolled > MAX_STEP_PARTS)
    refuse_parts(lowering, place, "this expression", MAX_STEP_PARTS);
}

void refuse_choices(Lowering *lowering, Place place, const char *message) {
  if (lowering->shares_choices)
    lowering_error(lowering, place, "choose less often or from smaller ranges, or await in between",
                   message);
  lowering->must_share_choices = lowering->discovered = true;
}

void limit_choices(Lowering *lowering, Place place) {
  double ways = 1;
  if (lowering->choices.count > MAX_PARAMETERS) {
    refuse_choices(lowering, place,
                   format("this step has more choices than the limit of %d", MAX_PARAMETERS));
    return;
  }
  EACH (i, lowering->choices.count) ways *= lowering->choices.items[i]->domain->size;
  if (ways > MAX_CHOICES)
    refuse_choices(
        lowering, place,
        format("this step can choose in more ways than the limit of %s", grouped(MAX_CHOICES)));
}

/* A loop counts twice at least, as the passes go through it more than once. */
static double stmt_parts(const Stmt *stmt) {
  double parts = 1 + (stmt->value ? stmt->value->unrolled : 0);
  EACH (i, stmt->child_count) parts += stmt_parts(stmt->children[i]);
  if (stmt->kind != STMT_FOR) return parts;
  return parts * (stmt->bound->domain->size > 2 ? stmt->bound->domain->size : 2);
}

static void limit_state(Lowering *lowering, Place file) {
  const Model *const model = lowering->system.model;
  double elements = 0;
  EACH_ITEM (const Var *, var, model->vars) {
    double size = var->storage == STORAGE_STATE;
    EACH (k, var->rank) size *= var->dimensions[k]->size;
    elements += size;
  }
  if (elements > MAX_ELEMENTS)
    lowering_error(lowering, file, "choose a smaller size, or fewer fields",
                   format("at this size, a state has more numbers than the limit of %s",
                          grouped(MAX_ELEMENTS)));
}

void limit_model(Lowering *lowering) {
  const Model *const model = lowering->system.model;
  const Place file = lowering->system.protocol->controllers.items[0]->place;
  limit_state(lowering, file);
  double steps = 0, all_parts = 0;
  EACH (i, model->rules.count) {
    stop_if_asked();
    const Rule *const rule = &model->rules.items[i];
    const Place place = rule->place.source ? rule->place : file;
    double instances = 1;
    EACH (k, rule->parameter_count) instances *= rule->parameters[k]->domain->size;
    steps += instances;
    if (steps > MAX_STEPS)
      lowering_error(lowering, place, "choose from smaller ranges, or choose a smaller size",
                     format("at this size, a state has more possible steps than the limit of %s",
                            grouped(MAX_STEPS)));
    const double parts = rule->guard->unrolled + stmt_parts(rule->body);
    all_parts += parts;
    if (parts > MAX_STEP_PARTS) refuse_parts(lowering, place, "this step", MAX_STEP_PARTS);
    if (all_parts > MAX_MODEL_PARTS) refuse_parts(lowering, place, "the protocol", MAX_MODEL_PARTS);
  }
}
