#include "verify/proof/views/refutation.h"

#include "gen/model/build.h"
#include "verify/trace/trace.h"

static const char *step_text(const Move *move) {
  const Rule *const rule = move->rule;
  Text text = {0};
  text_printf(&text, "the step \"%s\"", printable(rule->name));
  if (rule->place.source) text_printf(&text, " (%s)", printable(short_place(rule->place)));
  EACH (i, rule->parameter_count) {
    const Bound *const parameter = rule->parameters[i];
    const int value = move->arguments[i];
    text_printf(&text, "%s %s %s", i ? "," : " with", printable(parameter->name),
                parameter->domain->kind == DOMAIN_CACHE
                    ? format("%d", value)
                    : printable(value_text(parameter->domain, value)));
  }
  return text_string(&text);
}

static const char *check_text(const Model *model, const Check *check, const Strings *parts) {
  const char *const message = printable(fill_pattern(check->message, parts));
  return check->property >= PROPERTY_LIMIT
             ? format("meets a bound of the model: %s", message)
             : format("violates %s: %s", model->properties.items[check->property], message);
}

static const char *failure_text(Interpreter *interpreter, const int *state, const Stmt *failure) {
  Strings parts = {0};
  EACH (i, failure->operand_count) {
    const Expr *const operand = failure->operands[i];
    PUSH(parts, value_text(operand->domain, interpreter_evaluate(interpreter, state, operand)));
  }
  return check_text(interpreter->model, failure->check, &parts);
}

static bool facts_hold(Interpreter *interpreter, const int *state) {
  EACH (i, interpreter->model->facts.count)
    if (!interpreter_evaluate(interpreter, state, interpreter->model->facts.items[i])) return false;
  return true;
}

/* These give NULL if they find nothing wrong. */
static const char *wrong_effect(const ViewSet *set, ObligationKind kind, const Move *move,
                                Interpreter *interpreter, const int *state) {
  int *const after = interpreter_copy(interpreter, state);
  if (!interpreter_enabled(interpreter, state, move->rule, move->arguments)) return NULL;
  const Stmt *const failure = interpreter_step(interpreter, after, move->rule);
  if (failure)
    return failure->check->property == PROPERTY_NO_STEP ? NULL
                                                        : failure_text(interpreter, after, failure);
  if (kind == STEP_DESCENDS)
    return "is allowed and does not descend, so the measures do not rule out livelock";
  if (!facts_hold(interpreter, after))
    return "breaks a fact of the model, such as that a pointer names one cache";
  return has_view(set, interpreter, after, 0) ? NULL : "gives cache 0 a view that is missing";
}

static const char *wrong_state(const Obligation *obligation, Interpreter *interpreter,
                               const int *state) {
  const Model *const model = interpreter->model;
  const Invariant *const invariant = obligation->invariant;
  if (invariant) {
    Strings parts = {0};
    if (invariant->parameter) {
      interpreter->bounds[invariant->parameter->id] = obligation->argument;
      PUSH(parts, value_text(invariant->parameter->domain, obligation->argument));
    }
    return interpreter_evaluate(interpreter, state, invariant->condition)
               ? NULL
               : check_text(model, invariant->check, &parts);
  }
  if (!interpreter_evaluate(interpreter, state, model->outstanding)) return NULL;
  if (!interpreter_can_progress(interpreter, state))
    return "is a deadlock: work is outstanding, and every step is voluntary";
  return obligation->kind == SOME_STEP_IS_ALLOWED
             ? "has work outstanding and no allowed step, so the measures do not rule out livelock"
             : NULL;
}

const char *refutation_text(const ViewSet *set, const Obligation *obligation,
                            Interpreter *interpreter, const int *state, bool overflows) {
  const Model *const model = interpreter->model;
  const bool starts = is_of_start(obligation);
  const Rule start = {.guard = ex_bool(true), .body = model->initial};
  const Move move = starts ? (Move){.rule = &start} : obligation->move;
  const char *const subject = starts      ? "the initial state"
                              : move.rule ? step_text(&move)
                                          : "a state of the invariant";
  const char *const wrong = overflows ? "gives a variable a value outside its range"
                            : move.rule
                                ? wrong_effect(set, obligation->kind, &move, interpreter, state)
                                : wrong_state(obligation, interpreter, state);
  if (!wrong || (!starts && !facts_hold(interpreter, state)))
    internal_error("the solver finds fault with %s, and the interpreter does not", subject);
  const int caches = model->caches->size;
  return format("at %s, %s %s", how_many(caches, "cache"), subject, wrong);
}
