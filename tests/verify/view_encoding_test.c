/* The checker's circuits and clauses mean what C and the interpreter do, on seeded random input. */
#include "tests/support/harness.h"
#include "verify/any/plan_views.h"
#include "verify/proof/views/encoding.h"
#include "verify/proof/views/solver.h"

#include <stdlib.h>

enum { MOST_CACHES = 3, ROUNDS = 6 };

static unsigned short seed[3];

static int below(int limit) { return (int)(nrand48(seed) % limit); }

static int never_stop(void *context) { return context != NULL; }

static void fix_value(Solver *solver, Bus bus, int value) {
  const Bus constant = constant_bus(value);
  EACH (i, BUS_WIRES) require(solver, negated_if(constant.bits[i] == NEVER, bus.bits[i]));
}

/* The clauses allow the wire that value, and not the other. */
static void assert_wire(Solver *solver, Wire wire, bool expected) {
  ck_assert_int_eq(solve(solver, negated_if(expected, wire)), IMPOSSIBLE);
  ck_assert_int_eq(solve(solver, negated_if(!expected, wire)), POSSIBLE);
}

static void assert_bus(Solver *solver, Circuit *circuit, Bus bus, int expected) {
  assert_wire(solver, buses_equal(circuit, bus, constant_bus(expected)), true);
}

START_TEST(arithmetic_is_that_of_c) {
  EACH (round, 40) {
    const int range = round % 2 ? 4 : 40000;
    const int a = below(2 * range) - range, b = below(2 * range) - range, size = 1 + below(range);
    Circuit circuit = new_circuit();
    Solver *const solver = new_solver(&circuit, never_stop, NULL);
    Bus left, right;
    EACH (i, BUS_WIRES) left.bits[i] = new_input(&circuit);
    EACH (i, BUS_WIRES) right.bits[i] = new_input(&circuit);
    fix_value(solver, left, a);
    fix_value(solver, right, b);
    assert_bus(solver, &circuit, bus_sum(&circuit, left, right), a + b);
    assert_bus(solver, &circuit, bus_difference(&circuit, left, right), a - b);
    assert_bus(solver, &circuit, bus_product(&circuit, left, right), a * b);
    assert_bus(solver, &circuit, bus_remainder(&circuit, left, size), a % size);
    assert_wire(solver, buses_equal(&circuit, left, right), a == b);
    assert_wire(solver, bus_less(&circuit, left, right), a < b);
    assert_wire(solver, bus_within(&circuit, left, size), a >= 0 && a < size);
    free_solver(solver);
    free_circuit(&circuit);
  }
}

/* A random state at the model's size, and the same as the solver's inputs. The elements of the
   caches that are not there stay free. */
typedef struct {
  Circuit circuit;
  Encoder encoder;
  Solver *solver;
  Interpreter *interpreter;
  const Wire *wires;
  int *state;
} Pair;

static Bus wires_of(const Pair *pair, const Wire *wires, const Var *var, int element) {
  int indices[MAX_RANK];
  element_indices(var, element, indices);
  return element_value(&pair->encoder, wires, var, element_position(&pair->encoder, var, indices));
}

/* Most steps fail from a state full of messages, so one element in `rarity` is drawn. */
static Pair *random_pair(Model *model, int caches, int rarity) {
  set_cache_count(model, caches);
  Pair *const pair =
      NEW_WITH(Pair, .circuit = new_circuit(), .interpreter = new_interpreter(model));
  pair->encoder = new_encoder(&pair->circuit, model, 1, MOST_CACHES);
  pair->solver = new_solver(&pair->circuit, never_stop, NULL);
  pair->wires = any_state(&pair->encoder);
  pair->state = NEW_ARRAY(int, pair->interpreter->state_size);
  EACH (i, MOST_CACHES) require(pair->solver, negated_if(i >= caches, pair->encoder.present[i]));
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    EACH (element, var->storage == STORAGE_STATE ? var_size(var) : 0) {
      const int value = below(rarity) ? 0 : below(var->domain->size);
      pair->state[pair->interpreter->offsets[var->id] + element] = value;
      fix_value(pair->solver, wires_of(pair, pair->wires, var, element), value);
    }
  }
  return pair;
}

static void compare_condition(const Pair *pair, const Expr *expr) {
  assert_wire(pair->solver, encode_condition(&pair->encoder, pair->wires, expr),
              interpreter_evaluate(pair->interpreter, pair->state, expr));
}

static Wire is_state(Pair *pair, const Wire *wires, const int *state) {
  Wire same = ALWAYS;
  EACH (i, pair->encoder.model->vars.count) {
    const Var *const var = pair->encoder.model->vars.items[i];
    EACH (element, var->storage == STORAGE_STATE ? var_size(var) : 0) {
      const Bus value = constant_bus(state[pair->interpreter->offsets[var->id] + element]);
      same = wire_and(&pair->circuit, same,
                      buses_equal(&pair->circuit, wires_of(pair, wires, var, element), value));
    }
  }
  return same;
}

typedef struct {
  int disabled, failed, taken;
} Tally;

static void compare_move(Pair *pair, const Move *move, Tally *tally) {
  const bool enabled =
      interpreter_enabled(pair->interpreter, pair->state, move->rule, move->arguments);
  assert_wire(pair->solver, encode_guard(&pair->encoder, pair->wires, move), enabled);
  tally->disabled += !enabled;
  if (!enabled) return;
  const Effect effect = encode_statement(&pair->encoder, pair->wires, move->rule->body);
  assert_wire(pair->solver, effect.overflows, false);
  int *const after = interpreter_copy(pair->interpreter, pair->state);
  const Stmt *const failure = interpreter_step(pair->interpreter, after, move->rule);
  const bool is_no_step = failure && failure->check->property == PROPERTY_NO_STEP;
  assert_wire(pair->solver, effect.is_no_step, is_no_step);
  assert_wire(pair->solver, effect.fails, failure && !is_no_step);
  if (!failure) assert_wire(pair->solver, is_state(pair, effect.after, after), true);
  ++*(failure ? &tally->failed : &tally->taken);
}

/* An enabled instance of each rule, if a few draws find one. */
static void compare_rules(Pair *pair, Tally *tally) {
  EACH (i, pair->encoder.model->rules.count) {
    Move move = {.rule = &pair->encoder.model->rules.items[i]};
    EACH (draw, 20) {
      rule_arguments(move.rule, below(rule_instances(move.rule)), move.arguments);
      if (interpreter_enabled(pair->interpreter, pair->state, move.rule, move.arguments)) break;
    }
    compare_move(pair, &move, tally);
  }
}

static const char *const protocols[] = {"lrcc", "tc", "lsc", "gpu-vi"};

static Job any_size_job(const char *name) {
  const Protocol *const protocol = load_protocol(name);
  int *const parameters = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    parameters[i] = counts_caches(protocol, parameter) ? ANY_COUNT : parameter->standard;
  }
  return new_job(protocol, make_size(protocol, ANY_COUNT, 1, 2, parameters));
}

START_TEST(circuits_agree_with_the_interpreter) {
  const Job job = any_size_job(protocols[_i]);
  const SearchPlans plans = job_plans(&job);
  Tally tally = {0};
  EACH (round, ROUNDS) {
    Model *const model = plan_views(&job, &plans.items[round % plans.count]).model;
    Pair *const pair = random_pair(model, MOST_CACHES - round * MOST_CACHES / ROUNDS, 2 + below(4));
    EACH (i, model->facts.count) compare_condition(pair, model->facts.items[i]);
    EACH (i, model->invariants.count) compare_condition(pair, model->invariants.items[i].condition);
    compare_condition(pair, model->outstanding);
    compare_rules(pair, &tally);
    free_solver(pair->solver);
    free_circuit(&pair->circuit);
  }
  ck_assert(tally.disabled && tally.failed && tally.taken);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, arithmetic_is_that_of_c);
  tcase_add_loop_test(tests, circuits_agree_with_the_interpreter, 0, COUNT_OF(protocols));
}
