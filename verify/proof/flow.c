#include "verify/proof/flow.h"

#include "base/stop.h"

enum { MAX_PARTS = 20000000, ABSENT = -1 };

typedef struct Term {
  ExprKind kind; /* No bound and no quantifier. */
  int value;     /* A constant, or the position of an element. */
  const struct Term *operands[3];
} Term;

/* FLOW_IS is the commonest FLOW_TEST, of an element against a constant. */
typedef enum { FLOW_IS, FLOW_TEST, FLOW_ASSIGN, FLOW_FAIL } FlowKind;

/* NULL is the end. A condition reaches the end if true, and fails if false. */
struct Flow {
  FlowKind kind;
  int element, value; /* In FLOW_ASSIGN, `value` is the size of the element's domain. */
  const Flow *next, *otherwise;
  const Term *term;
  const Check *check;
};

static const Check is_false = {.message = "a condition is false"},
                   out_of_range = {.message = "a variable leaves its range"};
static const Flow falsity = {.kind = FLOW_FAIL, .check = &is_false};

/* The result means nothing once `needed` is set. */
static int evaluate(const Term *term, const Element *elements, int *needed) {
#define PART(index) evaluate(term->operands[index], elements, needed)
  switch (term->kind) {
  case EXPR_CONSTANT: return term->value;
  case EXPR_VAR:
    if (elements[term->value] != UNKNOWN) return elements[term->value];
    if (*needed < 0) *needed = term->value;
    return 0;
  case EXPR_NOT: return !PART(0);
  case EXPR_AND: return PART(0) && PART(1);
  case EXPR_OR: return PART(0) || PART(1);
  case EXPR_EQUAL: return PART(0) == PART(1);
  case EXPR_NOT_EQUAL: return PART(0) != PART(1);
  case EXPR_LESS: return PART(0) < PART(1);
  case EXPR_LESS_EQUAL: return PART(0) <= PART(1);
  case EXPR_ADD: return PART(0) + PART(1);
  case EXPR_SUBTRACT: return PART(0) - PART(1);
  case EXPR_MULTIPLY: return PART(0) * PART(1);
  case EXPR_REMAINDER: return PART(0) % term->operands[1]->value;
  case EXPR_CHOICE: return PART(0) ? PART(1) : PART(2);
  default: internal_error("the checker meets an expression that it does not know");
  }
#undef PART
}

FlowEnd flow_run(const Flow *flow, Element *elements) {
  while (flow) {
    if (flow->kind == FLOW_IS) {
      if (elements[flow->element] == UNKNOWN) return (FlowEnd){NULL, flow->element};
      flow = elements[flow->element] == flow->value ? flow->next : flow->otherwise;
      continue;
    }
    if (flow->kind == FLOW_FAIL) return (FlowEnd){flow->check, -1};
    int needed = -1;
    const int value = evaluate(flow->term, elements, &needed);
    if (flow->kind == FLOW_ASSIGN && needed == flow->element) {
      /* An unknown element that is computed from itself stays unknown, and can still be tried. */
      flow = flow->next;
    } else if (needed >= 0) {
      return (FlowEnd){NULL, needed};
    } else if (flow->kind == FLOW_TEST) {
      flow = value ? flow->next : flow->otherwise;
    } else {
      if (value < 0 || value >= flow->value || value >= UNKNOWN)
        return (FlowEnd){&out_of_range, -1};
      elements[flow->element] = (Element)value;
      flow = flow->next;
    }
  }
  return (FlowEnd){NULL, -1};
}

typedef struct {
  Flows *flows;
  int *offsets; /* For each variable: its first element, or ABSENT. */
  int *bounds;
  const Var *missing; /* A variable that is read, though the certificate leaves it out. */
  int parts;
} Writer;

static void count_part(Writer *writer) {
  if (++writer->parts % 4096 == 0) stop_if_asked();
  if (writer->parts > MAX_PARTS)
    fatal("written out, the model has more than the checker's limit of %s parts; choose a smaller "
          "size",
          grouped(MAX_PARTS));
}

static void place_variable(Writer *writer, const Var *var) {
  writer->offsets[var->id] = writer->flows->elements;
  writer->flows->elements += var_size(var);
}

static const Term *constant(int value) {
  return NEW_WITH(Term, .kind = EXPR_CONSTANT, .value = value);
}

static const Term *folded(Term term) {
  EACH (i, COUNT_OF(term.operands))
    if (term.operands[i] && term.operands[i]->kind != EXPR_CONSTANT)
      return arena_copy(&term, sizeof term);
  const Element none = 0;
  int needed = -1;
  return constant(evaluate(&term, &none, &needed));
}

static const Term *term_of(Writer *writer, const Expr *expr);

static int element_of(Writer *writer, const Expr *reference) {
  const Var *const var = reference->var;
  int element = 0;
  EACH (i, var->rank) {
    const Term *const index = term_of(writer, reference->operands[i]);
    if (index->kind != EXPR_CONSTANT || index->value < 0 ||
        index->value >= var->dimensions[i]->size)
      internal_error("an index of %s is not a constant in range", printable(var->name));
    element = element * var->dimensions[i]->size + index->value;
  }
  return writer->offsets[var->id] + element;
}

static const Term *read_variable(Writer *writer, const Expr *reference) {
  const Var *const var = reference->var;
  if (var->domain->size == 1) return constant(0);
  if (writer->offsets[var->id] == ABSENT && var->storage == STORAGE_TEMPORARY)
    place_variable(writer, var);
  if (writer->offsets[var->id] != ABSENT)
    return NEW_WITH(Term, .kind = EXPR_VAR, .value = element_of(writer, reference));
  writer->missing = var;
  return constant(0);
}

static const Term *term_of(Writer *writer, const Expr *expr) {
  count_part(writer);
  if (expr->kind == EXPR_CONSTANT) return constant(expr->value);
  if (expr->kind == EXPR_BOUND) return constant(writer->bounds[expr->bound->id]);
  if (expr->kind == EXPR_VAR) return read_variable(writer, expr);
  if (expr->kind != EXPR_EXISTS && expr->kind != EXPR_FORALL && expr->kind != EXPR_COUNT) {
    Term term = {.kind = expr->kind};
    EACH (i, expr->operand_count) term.operands[i] = term_of(writer, expr->operands[i]);
    return folded(term);
  }
  const ExprKind joined = expr->kind == EXPR_EXISTS   ? EXPR_OR
                          : expr->kind == EXPR_FORALL ? EXPR_AND
                                                      : EXPR_ADD;
  const int outer = writer->bounds[expr->bound->id];
  const Term *all = constant(expr->kind == EXPR_FORALL);
  EACH (value, expr->bound->domain->size) {
    writer->bounds[expr->bound->id] = value;
    all = folded((Term){.kind = joined, .operands = {term_of(writer, expr->operands[0]), all}});
  }
  writer->bounds[expr->bound->id] = outer;
  return all;
}

static const Flow *test_term(const Term *term, const Flow *yes, const Flow *no) {
  const Term *const left = term->operands[0], *const right = term->operands[1];
  if (yes == no) return yes;
  switch (term->kind) {
  case EXPR_CONSTANT: return term->value ? yes : no;
  case EXPR_VAR:
    return NEW_WITH(Flow, .kind = FLOW_IS, .element = term->value, .next = no, .otherwise = yes);
  case EXPR_NOT: return test_term(left, no, yes);
  case EXPR_AND: return test_term(left, test_term(right, yes, no), no);
  case EXPR_OR: return test_term(left, yes, test_term(right, yes, no));
  case EXPR_CHOICE:
    return test_term(left, test_term(right, yes, no), test_term(term->operands[2], yes, no));
  default:
    if (term->kind == EXPR_EQUAL && left->kind == EXPR_VAR && right->kind == EXPR_CONSTANT)
      return NEW_WITH(Flow, .kind = FLOW_IS, .element = left->value, .value = right->value,
                      .next = yes, .otherwise = no);
    return NEW_WITH(Flow, .kind = FLOW_TEST, .next = yes, .otherwise = no, .term = term);
  }
}

/* A test that decides nothing reads nothing. */
static const Flow *test(Writer *writer, const Expr *expr, const Flow *yes, const Flow *no) {
  return yes == no ? yes : test_term(term_of(writer, expr), yes, no);
}

static const Flow *failure(const Check *check) {
  return NEW_WITH(Flow, .kind = FLOW_FAIL, .check = check);
}

/* The statement and then `next`, built from the end backwards. */
static const Flow *flow_of(Writer *writer, const Stmt *stmt, const Flow *next) {
  count_part(writer);
  switch (stmt->kind) {
  case STMT_BLOCK:
    for (int i = stmt->child_count - 1; i >= 0; i--)
      next = flow_of(writer, stmt->children[i], next);
    return next;
  case STMT_ASSIGN:
    if (writer->offsets[stmt->target->var->id] == ABSENT) return next;
    return NEW_WITH(Flow, .kind = FLOW_ASSIGN, .element = element_of(writer, stmt->target),
                    .value = stmt->target->var->domain->size, .next = next,
                    .term = term_of(writer, stmt->value));
  case STMT_IF: {
    const Flow *const yes = flow_of(writer, stmt->children[0], next);
    return test(writer, stmt->value, yes, flow_of(writer, stmt->children[1], next));
  }
  case STMT_FOR: {
    const int outer = writer->bounds[stmt->bound->id];
    for (int value = stmt->bound->domain->size - 1; value >= 0; value--) {
      writer->bounds[stmt->bound->id] = value;
      next = flow_of(writer, stmt->children[0], next);
    }
    writer->bounds[stmt->bound->id] = outer;
    return next;
  }
  case STMT_FAIL: return failure(stmt->check);
  case STMT_NOTE: return next;
  default: internal_error("the checker meets a statement that it does not know");
  }
}

static void add_steps(Writer *writer, const Rule *rule) {
  EACH (instance, rule_instances(rule)) {
    stop_if_asked();
    int arguments[MAX_PARAMETERS];
    rule_arguments(rule, instance, arguments);
    EACH (i, rule->parameter_count) writer->bounds[rule->parameters[i]->id] = arguments[i];
    const Flow *const guard = test(writer, rule->guard, NULL, &falsity);
    if (guard == &falsity) continue;
    const FlowStep step = {.rule = rule,
                           .instance = instance,
                           .guard = guard,
                           .body = flow_of(writer, rule->body, NULL)};
    if (step.body || !rule->voluntary) PUSH(writer->flows->steps, step);
  }
}

static void write_all(Writer *writer, const Model *model) {
  Flows *const flows = writer->flows;
  *flows = (Flows){.state_elements = flows->state_elements, .elements = flows->elements};
  writer->parts = 0;
  flows->initial = flow_of(writer, model->initial, NULL);
  flows->outstanding = test(writer, model->outstanding, NULL, &falsity);
  EACH_REF (const Invariant *, invariant, model->invariants) {
    EACH (value, invariant->parameter ? invariant->parameter->domain->size : 1) {
      if (invariant->parameter) writer->bounds[invariant->parameter->id] = value;
      flows->invariants =
          test(writer, invariant->condition, flows->invariants, failure(invariant->check));
    }
  }
  EACH (i, model->rules.count) add_steps(writer, &model->rules.items[i]);
}

const char *write_out(const Model *model, const CertifiedSet *set, Flows *flows) {
  *flows = (Flows){0};
  Writer writer = {.flows = flows,
                   .offsets = NEW_ARRAY(int, model->var_limit),
                   .bounds = NEW_ARRAY(int, model->bound_count)};
  EACH (i, model->var_limit) writer.offsets[i] = ABSENT;
  EACH (i, set->vars.count) place_variable(&writer, set->vars.items[i]);
  flows->state_elements = flows->elements;
  /* A temporary is kept from when it is first read, and then its assignments must be kept too. */
  for (const ArenaMark mark = arena_mark();; arena_release(mark)) {
    const int before = flows->elements;
    write_all(&writer, model);
    if (writer.missing)
      return format("it leaves out the variable '%s', on which a step or a property depends",
                    printable(writer.missing->name));
    if (flows->elements == before) return NULL;
  }
}
