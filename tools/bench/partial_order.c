/* Measures what a partial-order reduction could save: searches with the smallest stubborn set of
   each state (Valmari, "Stubborn sets for reduced state space generation", 1989), derived from the
   elements that each step reads and writes. It ignores the conditions on visibility and cycles that
   a sound reduction needs, so the saving is an upper bound. Takes the options of a check. */
#include "base/intern.h"
#include "gen/model/build.h"
#include "gen/model/interpreter.h"
#include "tools/bench/case.h"

#include <stdio.h>
#include <string.h>

enum { ANY_VALUE = -1 };

typedef struct {
  int element, value;
} Touch;

typedef LIST(Touch) Touches;
typedef LIST(int) Steps;

typedef struct {
  const Expr *test;
  Touches reads;
  Touch needs; /* If the test is `element == value`; else its value is ANY_VALUE. */
  Steps enablers;
} Conjunct;

typedef struct {
  Move move;
  LIST(Conjunct) guard;
  Touches reads, writes;
  Steps conflicts;
} Step;

typedef struct {
  Interpreter *interpreter;
  LIST(Step) steps;
} Analysis;

static const Expr *instantiated(const Expr *expr, const Bound *const *bounds, const int *values,
                                int count) {
  EACH (i, count) expr = ex_substitute(expr, bounds[i], ex_member(bounds[i]->domain, values[i]));
  return expr;
}

static void add_touch(const Interpreter *interpreter, Touches *touches, const Expr *reference,
                      int value) {
  if (reference->var->storage != STORAGE_STATE) return;
  int element = 0;
  EACH (i, reference->operand_count)
    element = element * reference->var->dimensions[i]->size + reference->operands[i]->value;
  PUSH(*touches, (Touch){interpreter->offsets[reference->var->id] + element, value});
}

static void add_reads(const Interpreter *interpreter, Touches *reads, const Expr *expr) {
  if (expr->kind == EXPR_VAR)
    add_touch(interpreter, reads, expr, ANY_VALUE);
  else if (expr->bound)
    EACH (value, expr->bound->domain->size)
      add_reads(interpreter, reads, instantiated(expr->operands[0], &expr->bound, &value, 1));
  else
    EACH (i, expr->operand_count) add_reads(interpreter, reads, expr->operands[i]);
}

static void add_effects(const Interpreter *interpreter, Step *step, const Stmt *stmt,
                        const Bound **bounds, int *values, int count) {
  const Expr *const value = stmt->value ? instantiated(stmt->value, bounds, values, count) : NULL;
  if (value) add_reads(interpreter, &step->reads, value);
  if (value && stmt->kind == STMT_ASSIGN)
    add_touch(interpreter, &step->writes, instantiated(stmt->target, bounds, values, count),
              value->kind == EXPR_CONSTANT ? value->value : ANY_VALUE);
  if (stmt->kind == STMT_FOR) {
    bounds[count] = stmt->bound;
    for (values[count] = 0; values[count] < stmt->bound->domain->size; values[count]++)
      add_effects(interpreter, step, stmt->children[0], bounds, values, count + 1);
    return;
  }
  EACH (i, stmt->child_count)
    if (!value || !expr_is_constant(value, i))
      add_effects(interpreter, step, stmt->children[i], bounds, values, count);
}

static Step make_step(const Interpreter *interpreter, const Rule *rule, int instance) {
  Step step = {.move.rule = rule};
  const Bound *bounds[MAX_NESTING];
  int values[MAX_NESTING];
  rule_arguments(rule, instance, step.move.arguments);
  memcpy(bounds, rule->parameters, sizeof rule->parameters);
  memcpy(values, step.move.arguments, sizeof step.move.arguments);
  Exprs tests = {0};
  add_conjuncts(&tests, instantiated(rule->guard, bounds, values, rule->parameter_count));
  EACH (i, tests.count) {
    const Expr *const test = tests.items[i];
    Conjunct conjunct = {.test = test, .needs.value = ANY_VALUE};
    add_reads(interpreter, &conjunct.reads, test);
    add_reads(interpreter, &step.reads, test);
    if (test->kind == EXPR_EQUAL && test->operands[0]->kind == EXPR_VAR &&
        test->operands[1]->kind == EXPR_CONSTANT && conjunct.reads.count)
      conjunct.needs = (Touch){conjunct.reads.items[0].element, test->operands[1]->value};
    PUSH(step.guard, conjunct);
  }
  add_effects(interpreter, &step, rule->body, bounds, values, rule->parameter_count);
  return step;
}

/* Whether some write is to one of the elements, and could be of the value. */
static bool writes_to(const Touches *writes, const Touches *elements, int value) {
  EACH (i, writes->count)
    EACH (k, elements->count)
      if (writes->items[i].element == elements->items[k].element &&
          (value == ANY_VALUE || writes->items[i].value == ANY_VALUE ||
           writes->items[i].value == value))
        return true;
  return false;
}

static bool never_together(const Step *left, const Step *right) {
  EACH (i, left->guard.count)
    EACH (k, right->guard.count) {
      const Touch a = left->guard.items[i].needs, b = right->guard.items[k].needs;
      if (a.value != ANY_VALUE && b.value != ANY_VALUE && a.element == b.element &&
          a.value != b.value)
        return true;
    }
  return false;
}

static void relate(Step *step, const Step *other, int other_number) {
  const bool clash = writes_to(&step->writes, &other->reads, ANY_VALUE) ||
                     writes_to(&other->writes, &step->reads, ANY_VALUE) ||
                     writes_to(&step->writes, &other->writes, ANY_VALUE);
  if (clash && !never_together(step, other)) PUSH(step->conflicts, other_number);
  EACH (i, step->guard.count) {
    Conjunct *const conjunct = &step->guard.items[i];
    if (writes_to(&other->writes, &conjunct->reads, conjunct->needs.value))
      PUSH(conjunct->enablers, other_number);
  }
}

/* For a disabled step: the enablers of the false conjunct that adds least to the set. */
static const Steps *cheapest_enablers(const Analysis *analysis, const int *state, const Step *step,
                                      const bool *enabled, const bool *member) {
  const Steps *best = &step->conflicts;
  int best_cost = INT32_MAX;
  EACH (i, step->guard.count) {
    const Conjunct *const conjunct = &step->guard.items[i];
    if (interpreter_evaluate(analysis->interpreter, state, conjunct->test)) continue;
    int cost = 0;
    EACH (k, conjunct->enablers.count)
      if (!member[conjunct->enablers.items[k]])
        cost += enabled[conjunct->enablers.items[k]] ? analysis->steps.count : 1;
    if (cost >= best_cost) continue;
    best_cost = cost;
    best = &conjunct->enablers;
  }
  return best;
}

/* Fills `member`, and returns its enabled steps; gives up at `limit` of them. */
static int stubborn_set(const Analysis *analysis, const int *state, const bool *enabled, int seed,
                        int limit, bool *member) {
  int *const work = NEW_ARRAY(int, analysis->steps.count);
  int count = 1, size = 1;
  member[work[0] = seed] = true;
  for (int next = 0; next < count && size < limit; next++) {
    const Step *const step = &analysis->steps.items[work[next]];
    const Steps *const more = enabled[work[next]]
                                  ? &step->conflicts
                                  : cheapest_enablers(analysis, state, step, enabled, member);
    EACH (i, more->count) {
      if (member[more->items[i]]) continue;
      member[work[count++] = more->items[i]] = true;
      size += enabled[more->items[i]];
    }
  }
  return size;
}

static void narrow(const Analysis *analysis, const int *state, bool *enabled) {
  const ArenaMark mark = arena_mark();
  const bool *best = enabled;
  int best_size = analysis->steps.count;
  EACH (seed, analysis->steps.count) {
    /* A voluntary step alone could be a hit, which leads nowhere. */
    if (!enabled[seed] || analysis->steps.items[seed].move.rule->voluntary) continue;
    bool *const member = NEW_ARRAY(bool, analysis->steps.count);
    const int size = stubborn_set(analysis, state, enabled, seed, best_size, member);
    if (size >= best_size) continue;
    best = member;
    best_size = size;
  }
  EACH (i, analysis->steps.count) enabled[i] &= best[i];
  arena_release(mark);
}

static int count_states(const Analysis *analysis, bool reduced) {
  Interpreter *const interpreter = analysis->interpreter;
  Interner set = {0};
  int *const state = interpreter_initial(interpreter);
  int *const next = interpreter_initial(interpreter);
  bool *const enabled = NEW_ARRAY(bool, analysis->steps.count);
  for (int done = intern_state(&set, interpreter, next); done < set.count; done++) {
    load_state(&set, interpreter, done, state);
    EACH (i, analysis->steps.count)
      enabled[i] = interpreter_enabled(interpreter, state, analysis->steps.items[i].move.rule,
                                       analysis->steps.items[i].move.arguments);
    if (reduced) narrow(analysis, state, enabled);
    EACH (i, analysis->steps.count) {
      const Move *const move = &analysis->steps.items[i].move;
      if (!enabled[i] || !interpreter_enabled(interpreter, state, move->rule, move->arguments))
        continue;
      load_state(&set, interpreter, done, next);
      if (!interpreter_step(interpreter, next, move->rule)) intern_state(&set, interpreter, next);
    }
  }
  const int count = set.count;
  interner_free(&set);
  return count;
}

static void measure(const BenchCase *wanted) {
  Job job = bench_job(wanted);
  job.symmetry = false;
  const Model *const model =
      reduce(job_model(&job, &job_plans(&job).items[0], job.merge), job.reductions);
  Analysis analysis = {.interpreter = new_interpreter(model)};
  EACH (i, model->rules.count)
    EACH (instance, rule_instances(&model->rules.items[i])) {
      const Step step = make_step(analysis.interpreter, &model->rules.items[i], instance);
      PUSH(analysis.steps, step);
    }
  EACH (i, analysis.steps.count)
    EACH (k, analysis.steps.count) relate(&analysis.steps.items[i], &analysis.steps.items[k], k);
  const int all = count_states(&analysis, false), left = count_states(&analysis, true);
  printf("%s\n  %s states; with stubborn sets at least %s (%.0f%%)\n", model->title,
         grouped((uint64_t)all), grouped((uint64_t)left), 100.0 * left / all);
}

int main(void) {
  static const BenchCase cases[] = {{.protocol = "lrcc", .property = "ordering"},
                                    {.protocol = "msi", .property = "deadlock", .addresses = 1},
                                    {.protocol = "tc", .property = "deadlock"},
                                    {.protocol = "lsc", .property = "deadlock"}};
  EACH (i, COUNT_OF(cases)) measure(&cases[i]);
  return fflush(stdout) != 0;
}
