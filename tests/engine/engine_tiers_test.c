/* The tiers against each other, and the change from one to another. */
#include "base/files.h"
#include "engine/explicit/native.h"
#include "gen/native/bytecode/bytecode.h"
#include "gen/native/expansion.h"
#include "gen/native/labels.h"
#include "tests/support/harness.h"
#include "verify/job.h"

#include <stdlib.h>
#include <string.h>

enum { COMPARED_STATES = 20000, WALKED_STEPS = 300 };

typedef struct {
  const char *name, *property;
  int caches, addresses, threads;
} Case;

static const Case cases[] = {
    {"lrcc", "livelock", 2, 2, 1}, {"rcc-o", "ordering", 2, 2, 2},
    {"tc", "deadlock", 3, 1, 1},   {"tests/protocols/gossip.c", "one-token", 3, 2, 3},
    {NULL, "few", 2, 3, 1},        {"msi", "deadlock", 4, 2, 1},
};

/* Its numbers go below zero, and are too many for a table. */
static const char arithmetic[] =
    "OPERATIONS(Load); CACHE(c, I); PER_LINE(c, x, COUNTER(100) n; COUNTER(3) m;);\n"
    "INVARIANT(few) { return EVERY(c, x.n * x.m != 77); }\n"
    "CONTROLLER(c) { ON(I, Load) { perform(memory); const int k = choose(0, 20);\n"
    "  if ((k - x.n) * (COUNT(lines, x.m == 0) - 2) <= x.m - 5) x.n = min(100, k * x.m + 9);\n"
    "  else x.m = x.n > k ? 3 - x.m : min(3, k); } }";

static Native native_for(Case test, Tier tier) {
  const Protocol *const protocol =
      load_protocol(test.name ? test.name : scratch_file("arithmetic.c", arithmetic));
  Job job = new_job(protocol, make_size(protocol, test.caches, test.threads, test.addresses, NULL));
  job.properties = (Strings){0};
  PUSH(job.properties, test.property);
  job.reductions.permute_threads = true;
  SearchPlan plan = job_plans(&job).items[0];
  plan.counts_branches = equal(test.property, "deadlock");
  return build_native(job_model(&job, &plan, false), job.reductions, tier);
}

static uint64_t next_random(uint64_t *seed) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return *seed >> 33;
}

/* The batches wander: each is taken from the successors of the one before. */
START_TEST(all_tiers_make_the_same_successors_in_the_same_order) {
  const Native fast = native_for(cases[_i / 4], TIER_COMPILED);
  Native quick = fast;
  quick.explorer =
      bytecode_explorer(fast.layout, (BytecodeOptions){.jit = _i & 1, .rolled = _i & 2});
  Expansion *const ours = new_expansion(quick.explorer, fast.layout, EXPAND_MAX_STATES);
  Expansion *const theirs = new_expansion(fast.explorer, fast.layout, EXPAND_MAX_STATES);
  const size_t words = quick.explorer->words, bytes = words * sizeof(uint64_t);
  uint64_t *const batch = NEW_ARRAY(uint64_t, EXPAND_MAX_STATES * words), seed = 1;
  quick.explorer->initial(ours);
  fast.explorer->initial(theirs);
  uint32_t successors = 1;
  EACH (round, COMPARED_STATES / EXPAND_MAX_STATES) {
    ck_assert(successors && !memcmp(ours->successors, theirs->successors, successors * bytes));
    for (size_t i = 0; i < EXPAND_MAX_STATES; i++)
      memcpy(batch + i * words, ours->successors + next_random(&seed) % successors * words, bytes);
    quick.explorer->expand(batch, EXPAND_MAX_STATES, ours);
    fast.explorer->expand(batch, EXPAND_MAX_STATES, theirs);
    ck_assert(!memcmp(ours->expanded, theirs->expanded, sizeof ours->expanded));
    successors = ours->expanded[EXPAND_MAX_STATES - 1].end;
  }
  ck_assert(!memcmp(ours->counts, theirs->counts, quick.explorer->counters * sizeof(uint64_t)));
  free(ours);
  free(theirs);
}

/* Whether the least form, with its members put back under these names, is the state. */
static bool is_renamed(const Interpreter *interpreter, const int *least, const Names *names,
                       const int *state) {
  const Model *const model = interpreter->model;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    EACH (element, var->storage == STORAGE_STATE ? var_size(var) : 0) {
      int at[MAX_RANK], image = 0;
      element_indices(var, element, at);
      EACH (k, var->rank) {
        const Domain *const domain = var->dimensions[k];
        image = image * domain->size + (domain == model->caches      ? names->caches[at[k]]
                                        : domain == model->addresses ? names->addresses[at[k]]
                                        : domain == model->threads   ? names->threads[at[0]][at[k]]
                                                                     : at[k]);
      }
      const int offset = interpreter->offsets[var->id];
      if (least[offset + element] != state[offset + image]) return false;
    }
  }
  return true;
}

/* A random run of the interpreter, which knows no symmetry, beside one of least forms. */
typedef struct {
  const Layout *layout;
  Interpreter *interpreter;
  Moves steps;
  int *state;
  Names names;
} Walk;

/* Returns the interpreter's state after the labelled step. */
static int *assert_step(const Walk *walk, const uint64_t *successor, const uint64_t *label) {
  const Move move = named_move(walk->layout, &walk->names, walk->steps.items[*label]);
  const Names names = names_after(walk->layout, &walk->names, label);
  int *const next = interpreter_copy(walk->interpreter, walk->state);
  if (!interpreter_enabled(walk->interpreter, next, move.rule, move.arguments) ||
      interpreter_step(walk->interpreter, next, move.rule) ||
      !is_renamed(walk->interpreter, unpack_state(walk->layout, walk->interpreter, successor),
                  &names, next))
    ck_abort_msg("the label of a step by '%s' is wrong", move.rule->name);
  return next;
}

static void assert_all_steps(const Walk *walk, const Expansion *expansion) {
  const ArenaMark mark = arena_mark();
  const Expanded expanded = expansion->expanded[0];
  bool *const seen = NEW_ARRAY(bool, walk->steps.count);
  for (size_t i = 0; i < expanded.end; i++) {
    const uint64_t *const label = expansion->labels + i * (size_t)walk->layout->label_words;
    assert_step(walk, expansion->successors + i * (size_t)walk->layout->packed_words, label);
    if (seen[*label] ||
        walk->steps.items[*label].rule->voluntary != (i >= expanded.involuntary_end))
      ck_abort_msg("a step comes twice, or in the wrong place");
    seen[*label] = true;
  }
  uint32_t moves = 0;
  for (Move move = {0}; next_move(walk->interpreter, walk->state, &move);)
    moves += !interpreter_step(walk->interpreter, interpreter_copy(walk->interpreter, walk->state),
                               move.rule);
  ck_assert_uint_eq(expanded.end, moves);
  arena_release(mark);
}

static void assert_same_states(const Expansion *labelled, const Expansion *bare, size_t words) {
  for (size_t i = 0; i < bare->expanded[0].end; i++)
    if (!memmem(labelled->successors, labelled->expanded[0].end * words * sizeof(uint64_t),
                bare->successors + i * words, words * sizeof(uint64_t)))
      ck_abort_msg("labels have changed a successor");
  ck_assert_uint_eq(labelled->expanded[0].flags, bare->expanded[0].flags);
}

START_TEST(labels_name_each_step_as_the_interpreter_takes_it) {
  const Native bare = native_for(cases[_i / 3], TIER_JIT);
  const Layout *const layout = lay_out_labelled(bare.layout->model);
  const Explorer *const explorer = first_explorer(layout, (Tier)(TIER_BYTECODE + _i % 3), NULL);
  Expansion *const expansion = new_expansion(explorer, layout, 1);
  Expansion *const unlabelled = new_expansion(bare.explorer, bare.layout, 1);
  Walk walk = {layout, new_interpreter(layout->model), numbered_steps(layout->model), NULL,
               own_names()};
  walk.state = interpreter_initial(walk.interpreter);
  const size_t words = explorer->words;
  uint64_t seed = (uint64_t)_i;
  explorer->initial(expansion);
  ck_assert(*expansion->labels == 0 && bare.explorer->label_words == 0);
  for (size_t step = 0, taken = 0; step < WALKED_STEPS; step++) {
    const uint64_t *const least =
        arena_copy(expansion->successors + taken * words, words * sizeof *least);
    walk.names =
        names_after(layout, &walk.names, expansion->labels + taken * explorer->label_words);
    explorer->expand(least, 1, expansion);
    bare.explorer->expand(least, 1, unlabelled);
    assert_all_steps(&walk, expansion);
    assert_same_states(expansion, unlabelled, words);
    taken = next_random(&seed) % expansion->expanded[0].end;
    walk.state = assert_step(&walk, expansion->successors + taken * words,
                             expansion->labels + taken * explorer->label_words);
  }
  free(expansion);
  free(unlabelled);
}

typedef struct {
  Upgrade upgrade;
  const Explorer *explorer;
  int refusals;
} LateUpgrade;

static const Explorer *offer_late(Upgrade *upgrade, const Effort *effort) {
  (void)effort;
  LateUpgrade *const late = (LateUpgrade *)upgrade;
  return late->refusals-- ? NULL : late->explorer;
}

static ExploreResult searched(const Native *native, int jobs, bool exact) {
  const ExploreRequest request =
      native_request(native, (ExploreRequest){.jobs = jobs, .exact = exact});
  return explore_states(&request);
}

/* The change comes ever later, and at last falls in the check for livelock. */
START_TEST(counts_do_not_depend_on_tier_jobs_or_exactness) {
  const Case test = {"lrcc", "livelock", 4, 1, 1};
  Native quick = native_for(test, _i % 3 ? TIER_JIT : TIER_BYTECODE);
  const Native fast = native_for(test, TIER_COMPILED);
  const ExploreResult expected = searched(&fast, 1, true);
  ck_assert(expected.outcome == SEARCH_COMPLETE && expected.states > 100000);
  int changes = 0;
  for (bool changed = true; changed; changes += changed) {
    LateUpgrade late = {
        .upgrade.offer = offer_late, .explorer = fast.explorer, .refusals = 31 * changes};
    quick.upgrade = &late.upgrade;
    const ExploreResult result = searched(&quick, 1 + _i % 2, _i / 2);
    ck_assert(result.outcome == SEARCH_COMPLETE && result.depth == expected.depth);
    ck_assert_uint_eq(result.states, expected.states);
    ck_assert_uint_eq(result.transitions, expected.transitions);
    changed = late.refusals < 0;
  }
  ck_assert_int_gt(changes, 2);
}

#define SMALL "lrcc", "--caches", "2", "--addrs", "1", "--json"
#define LONG "lrcc", "--caches", "3", "--addrs", "2", "--property", "deadlock", "--json"

static void use_compiler(const char *compiler) {
  setenv("PROTOCHECK_TIER", "auto", 1);
  setenv("XDG_CACHE_HOME", scratch_path("cache"), 1);
  setenv("CC", compiler, 1);
}

START_TEST(a_small_search_needs_no_compiler) {
  use_compiler("no-such-compiler");
  const ProcessResult run = PROTOCHECK(SMALL);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(run.errors, "");
  ASSERT_STATUS(PROTOCHECK(SMALL, "--explorer-tier", "compiled"), EXIT_BAD_INPUT);
  const ProcessResult wrong = PROTOCHECK(SMALL, "--explorer-tier", "fast");
  ASSERT_STATUS(wrong, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(wrong.errors, "auto, bytecode, jit or compiled");
}

/* The limit on memory keeps it short. */
START_TEST(a_long_search_goes_on_without_a_working_compiler) {
  use_compiler(_i ? "false" : "no-such-compiler");
  const ProcessResult run = PROTOCHECK(LONG, "--no-symmetry", "--memory", "64M");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "memory limit");
  ASSERT_CONTAINS(run.errors, "goes on without compiled code");
  ASSERT_CONTAINS(run.errors, _i ? "'false' failed" : "cannot find the C compiler");
}

/* What this compiler makes stops the program when it is first asked to expand a state. */
START_TEST(a_long_search_changes_to_compiled_code) {
  const char *const stand_in = scratch_file(
      "stand-in.c",
      "#include <stdlib.h>\n#include \"gen/native/explorer.h\"\n"
      "static void expand(const uint64_t *s, uint32_t n, Expansion *e) { _Exit(77); }\n"
      "const Explorer explorer = {.words = 2, .expand = expand};\n");
  use_compiler(scratch_script("cc", format("#!/bin/sh\nwhile [ \"$1\" != -o ]; do shift; done\n"
                                           "exec cc -I. -shared -fPIC -o \"$2\" '%s'\n",
                                           stand_in)));
  ASSERT_STATUS(PROTOCHECK(LONG, "--no-symmetry"), 77);
  scratch_script("cc", "#!/bin/sh\nexit 1\n");
  ASSERT_STATUS(PROTOCHECK(LONG, "--no-symmetry"), 77); /* From the cache. */
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, all_tiers_make_the_same_successors_in_the_same_order, 0,
                      4 * COUNT_OF(cases));
  tcase_add_loop_test(tests, labels_name_each_step_as_the_interpreter_takes_it, 0,
                      3 * COUNT_OF(cases));
  tcase_add_loop_test(tests, counts_do_not_depend_on_tier_jobs_or_exactness, 0, 4);
  tcase_add_test(tests, a_small_search_needs_no_compiler);
  tcase_add_loop_test(tests, a_long_search_goes_on_without_a_working_compiler, 0, 2);
  tcase_add_test(tests, a_long_search_changes_to_compiled_code);
}
