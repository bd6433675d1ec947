/* The diagrams serve a model of one size too: they reach the states that the interpreter does. */
#include "engine/symbolic/execute.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"

static void out_of_memory(void) { ck_abort_msg("the diagrams are too large"); }

/* Where the bits of the state, or those after a step, are what the execution has made of them. */
static BDD as_written(const Execution *execution, bool after) {
  const Space *const space = execution->space;
  BDD all = ALWAYS;
  for (int i = space->bits.count - 1; i >= 0; i--) {
    BlockBit bit = space->bits.items[i];
    const int dimension = cache_dimension(bit.var);
    EACH (cache, dimension < 0 ? 1 : space->block_count) {
      if (dimension >= 0) bit.indices[dimension] = cache;
      const Number now = element_now(execution, bit.var, bit.indices);
      const int variable = variable_for(space, i, cache);
      all = both(
          agreeing(bdd_ithvar(after ? variable_after(variable) : variable), bit_of(&now, bit.bit)),
          all);
    }
  }
  return all;
}

static BDD initial_state(Execution *execution) {
  const Model *const model = execution->space->model;
  EACH (i, model->vars.count)
    EACH (element, var_size(model->vars.items[i])) {
      int indices[MAX_RANK] = {0};
      element_indices(model->vars.items[i], element, indices);
      write_element(execution, model->vars.items[i], indices, constant_number(0));
    }
  execute(execution, model->initial, ALWAYS);
  return as_written(execution, false);
}

static const char *const protocols[] = {"tests/protocols/migratory.c",
                                        "tests/protocols/two-seats.c"};

START_TEST(every_block_can_change) {
  enum { CACHES = 3, MEMORY = 100 << 20 };
  const Model *const model = plain_model(load_protocol(protocols[_i]), CACHES, 1, 1);
  Space *const space = lay_out_space(model, CACHES, CACHES);
  open_space(space, MEMORY, out_of_memory);
  Execution *const execution = new_execution(space, ALWAYS);
  BDD reached = initial_state(execution), steps = NEVER, present = space->homes;
  EACH (cache, CACHES) present = both(present, space->blocks[cache]);
  for (Move move = {0}; next_instance(model, &move);) {
    const BDD guard = execute_move(execution, &move);
    steps = either(steps, both(guard, as_written(execution, true)));
  }
  for (BDD before = NEVER; reached != before;) {
    before = reached;
    reached = either(reached, renamed(both_hiding(reached, steps, present), space->to_present));
  }
  const Reachable plainly = explore_plainly(new_interpreter(model));
  ck_assert_int_eq(plainly.failure_steps, -1);
  ck_assert_int_gt(plainly.states.count, CACHES);
  ck_assert_int_eq((int)bdd_satcountset(reached, present), plainly.states.count);
  bdd_done();
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_block_can_change, 0, COUNT_OF(protocols));
}
