/* Seeded tests of the lowering, which SPIN and Rumur share and so cannot judge. A protocol that is
   rewritten without a change of meaning must behave as before; and what is worked out about a
   rule's effects must be what the interpreter sees. REWRITE_CASES sets the number of seeds. */
#include "gen/model/build.h"
#include "gen/model/effects.h"
#include "gen/model/refute.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "tests/support/rewrites.h"
#include "verify/job.h"

#include <stdlib.h>
#include <string.h>

enum { QUICK_CASES = 40, REWRITES_EACH = 8, WALKS = 4, STEPS = 40, MOST_TWINS = 200 };

static int below(uint64_t *seed, int limit) {
  if (limit < 1) internal_error("there is nothing to draw from");
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (int)((*seed >> 33) % (uint64_t)limit);
}

static const Protocol *random_protocol(int number) {
  return protocol_of(
      random_text(file_text("tests/random_protocols.grammar"), "protocol", (uint64_t)number));
}

static uint64_t hashed(uint64_t hash, const char *text) {
  for (; *text; text++) hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
  return hash;
}

/* What a rewrite cannot change: states, fields, messages, and which lines and threads wait. */
static uint64_t appearance(const Interpreter *interpreter, const int *state) {
  uint64_t sum = 0;
  EACH (i, interpreter->model->vars.count) {
    const Var *const var = interpreter->model->vars.items[i];
    if (var->storage != STORAGE_STATE || var->role == ROLE_SAVED) continue;
    EACH (element, var_size(var)) {
      const int value = state[interpreter->offsets[var->id] + element];
      const uint64_t part =
          (uint64_t)element << 20 | (uint64_t)(var->role == ROLE_AWAIT ? 1 : value);
      if (value) sum += hashed(part * UINT64_C(0x9e3779b97f4a7c15), var->name);
    }
  }
  return sum;
}

typedef struct {
  uint64_t appearance; /* FAILS for a step that fails. */
  const int *state;
} Successor;

typedef LIST(Successor) Successors;
#define FAILS UINT64_MAX

static Successors successors(Interpreter *interpreter, const int *state) {
  Successors all = {0};
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    int *const next = interpreter_copy(interpreter, state);
    const bool fails = interpreter_step(interpreter, next, move.rule);
    PUSH(all, (Successor){fails ? FAILS : appearance(interpreter, next), next});
  }
  return all;
}

static bool leads_to(const Successors *all, uint64_t wanted) {
  EACH (i, all->count)
    if (all->items[i].appearance == wanted) return true;
  return false;
}

/* The states of one model that a sequence of appearances can lead to. */
typedef struct {
  Interpreter *interpreter;
  Successors twins;
} Side;

static bool has_state(const Side *side, const int *state) {
  EACH (i, side->twins.count)
    if (!memcmp(side->twins.items[i].state, state,
                (size_t)side->interpreter->state_size * sizeof *state))
      return true;
  return false;
}

/* A step that does not show may be idle in one model and not in the other, so those are closed
   over. Returns the steps that show, and whether some twin breaks an invariant or is stuck. */
static Successors visible_steps(Side *side, bool *bad) {
  Successors visible = {0};
  Interpreter *const interpreter = side->interpreter;
  for (int i = 0; i < side->twins.count && side->twins.count < MOST_TWINS; i++) {
    const Successor twin = side->twins.items[i];
    *bad |= interpreter_broken_invariant(interpreter, twin.state, -1) ||
            (interpreter_evaluate(interpreter, twin.state, interpreter->model->outstanding) &&
             !interpreter_can_progress(interpreter, twin.state));
    const Successors next = successors(interpreter, twin.state);
    EACH (k, next.count) {
      if (next.items[k].appearance != twin.appearance)
        PUSH(visible, next.items[k]);
      else if (!has_state(side, next.items[k].state))
        PUSH(side->twins, next.items[k]);
    }
  }
  return visible;
}

static const char *walk_together(Side *sides, uint64_t *seed) {
  EACH (step, STEPS) {
    bool bad[2] = {false, false};
    const Successors steps[] = {visible_steps(&sides[0], &bad[0]),
                                visible_steps(&sides[1], &bad[1])};
    if (sides[0].twins.count >= MOST_TWINS || sides[1].twins.count >= MOST_TWINS) return NULL;
    if (bad[0] != bad[1]) return format("only one has a bad state after %d steps", step);
    EACH (side, 2)
      EACH (i, steps[side].count)
        if (!leads_to(&steps[!side], steps[side].items[i].appearance))
          return format("the steps differ after %d steps", step);
    const uint64_t chosen =
        steps[0].count ? steps[0].items[below(seed, steps[0].count)].appearance : FAILS;
    if (chosen == FAILS) return NULL;
    EACH (side, 2) {
      sides[side].twins.count = 0;
      EACH (i, steps[side].count)
        if (steps[side].items[i].appearance == chosen &&
            !has_state(&sides[side], steps[side].items[i].state))
          PUSH(sides[side].twins, steps[side].items[i]);
    }
  }
  return NULL;
}

/* How two protocols differ on some random walks, or NULL. */
static const char *difference(const Protocol *left, const Protocol *right, uint64_t seed) {
  const int addresses = 1 + below(&seed, 2), threads = 1 + (below(&seed, 4) == 0);
  Interpreter *const interpreters[] = {new_interpreter(plain_model(left, 2, threads, addresses)),
                                       new_interpreter(plain_model(right, 2, threads, addresses))};
  EACH (walk, WALKS) {
    Side sides[2] = {{.interpreter = interpreters[0]}, {.interpreter = interpreters[1]}};
    EACH (side, 2) {
      const int *const initial = interpreter_initial(interpreters[side]);
      PUSH(sides[side].twins, (Successor){appearance(interpreters[side], initial), initial});
    }
    const char *const found = walk_together(sides, &seed);
    if (found) return found;
  }
  return NULL;
}

/* The kind is drawn first, so that the rare ones get their turn. */
static const Rewrite *draw(const Rewrites *rewrites, uint64_t *seed) {
  Strings kinds = {0};
  EACH (i, rewrites->count)
    if (index_of(&kinds, rewrites->items[i].kind) < 0) PUSH(kinds, rewrites->items[i].kind);
  const char *const kind = kinds.items[below(seed, kinds.count)];
  for (;;) {
    const Rewrite *const rewrite = &rewrites->items[below(seed, rewrites->count)];
    if (equal(rewrite->kind, kind)) return rewrite;
  }
}

static void assert_rewrites_keep_meaning(const Protocol *original, int number) {
  uint64_t seed = (uint64_t)number;
  const Protocol *protocol = original;
  Text story = {0};
  int made = 0;
  EACH (serial, REWRITES_EACH) {
    const Rewrites rewrites = find_rewrites(protocol, serial);
    const Rewrite *const rewrite = draw(&rewrites, &seed);
    Diagnostics diagnostics = {0};
    const Protocol *const next = rewritten(protocol, rewrite, &diagnostics);
    const char *const errors = text_string(&diagnostics.text);
    /* The one rule of the DSL that goes by the form: an assignment is an effect, even of itself. */
    if (strstr(errors, "stall() comes after")) continue;
    text_printf(&story, "\n%s at %s: %.200s", rewrite->kind, place_name(rewrite->place),
                rewrite->replacement);
    ck_assert_msg(next, "case %d: %.600s%.2500s", number, errors, text_string(&story));
    protocol = next;
    made++;
  }
  ck_assert_int_gt(made, 0);
  const char *const found = difference(original, protocol, seed);
  ck_assert_msg(!found, "case %d, %s: %s%.3000s", number, original->name, found,
                text_string(&story));
}

START_TEST(a_rewritten_random_protocol_behaves_as_before) {
  assert_rewrites_keep_meaning(random_protocol(_i), _i);
}

START_TEST(a_rewritten_bundled_protocol_behaves_as_before) {
  const Strings names = bundled_names(false);
  assert_rewrites_keep_meaning(load_protocol(names.items[_i % names.count]), _i);
}

START_TEST(a_rewrite_that_changes_the_meaning_is_noticed) {
  const char *const text = file_text("tests/protocols/migratory.c");
  ck_assert_pstr_eq(difference(protocol_of(text), protocol_of(text), 1), NULL);
  ck_assert_pstr_ne(difference(protocol_of(text), protocol_of(replaced(text, "next(I);", "")), 1),
                    NULL);
}

/* That one variable stays as it is, or with none, that the rule fails. */
typedef struct {
  const Var *var;
  const Expr *holds;
  bool is_refuted;
} Prediction;

typedef LIST(Prediction) Predictions;

static Predictions predict(Model *model, const Rule *rule) {
  Predictions all = {0};
  EACH (i, model->vars.count + 1) {
    const Var *const var = i ? model->vars.items[i - 1] : NULL;
    if (var && var->storage != STORAGE_STATE) continue;
    Effects effects = {.model = model};
    const Expr *const holds =
        var ? leaves_unchanged(&effects, rule->body, var) : ends_in_failure(&effects, rule->body);
    if (!effects.too_large)
      PUSH(all, (Prediction){.var = var,
                             .holds = holds,
                             .is_refuted = is_never_true(ex_and(holds, rule->guard), rule)});
  }
  return all;
}

/* The state after the move, or NULL if it fails. */
static int *checked_step(Interpreter *interpreter, const int *state, const Move *move,
                         const Predictions *predictions) {
  int *const next = interpreter_copy(interpreter, state);
  interpreter_enabled(interpreter, state, move->rule, move->arguments);
  const bool fails = interpreter_step(interpreter, next, move->rule);
  if (!move->rule->voluntary && !fails &&
      !memcmp(state, next, (size_t)interpreter->state_size * sizeof *state))
    ck_abort_msg("%s is enabled, and changes nothing", move->rule->name);
  EACH (i, predictions->count) {
    const Prediction *const prediction = &predictions->items[i];
    const Var *const var = prediction->var;
    if (var && fails) continue;
    const int offset = var ? interpreter->offsets[var->id] : 0;
    const bool seen =
        var ? !memcmp(state + offset, next + offset, (size_t)var_size(var) * sizeof *state) : fails;
    if (seen != interpreter_evaluate(interpreter, state, prediction->holds) ||
        (seen && prediction->is_refuted))
      ck_abort_msg("%s: wrong about %s", move->rule->name, var ? var->name : "failing");
  }
  return fails ? NULL : next;
}

START_TEST(effects_are_what_the_interpreter_sees) {
  uint64_t seed = (uint64_t)_i;
  Model *const model = plain_model(random_protocol(_i), 2, 1 + _i % 2, 2);
  Predictions *const predictions = NEW_ARRAY(Predictions, model->rules.count);
  EACH (i, model->rules.count) predictions[i] = predict(model, &model->rules.items[i]);
  Interpreter *const interpreter = new_interpreter(model);
  const int *state = interpreter_initial(interpreter);
  int checked = 0;
  EACH (step, WALKS * STEPS) {
    const int *chosen = interpreter_initial(interpreter);
    int seen = 0;
    for (Move move = {0}; next_move(interpreter, state, &move); checked++) {
      const int *const next = checked_step(interpreter, state, &move, &predictions[move.rule->id]);
      if (next && below(&seed, ++seen) == 0) chosen = next;
    }
    state = chosen;
  }
  ck_assert_int_gt(checked, 0);
}

void add_tests(TCase *tests) {
  int64_t cases = QUICK_CASES;
  if (getenv("REWRITE_CASES") && !parse_integer(getenv("REWRITE_CASES"), 1, 1000000, &cases))
    fatal("REWRITE_CASES must be a number from 1 to 1000000");
  tcase_add_loop_test(tests, a_rewritten_random_protocol_behaves_as_before, 0, (int)cases);
  tcase_add_loop_test(tests, a_rewritten_bundled_protocol_behaves_as_before, 0, (int)cases / 2);
  tcase_add_test(tests, a_rewrite_that_changes_the_meaning_is_noticed);
  tcase_add_loop_test(tests, effects_are_what_the_interpreter_sees, 0, (int)cases / 2);
}
