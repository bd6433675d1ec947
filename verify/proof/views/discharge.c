#include "verify/proof/views/discharge.h"

#include "verify/proof/views/refutation.h"

typedef struct {
  const ViewSet *set;
  Counterexamples found;
  Solver *solver;
} Query;

static int bit_offset(const Encoder *encoder, const ViewBit *bit, int cache) {
  int indices[MAX_RANK] = {0};
  EACH (i, bit->var->rank)
    indices[i] = bit->var->dimensions[i]->kind == DOMAIN_CACHE ? cache : bit->indices[i];
  return element_offset(encoder, bit->var, element_position(encoder, bit->var, indices)) + bit->bit;
}

/* Each node is a choice between two earlier ones. Those that constants cut off get no gate. */
static Wire view_is_in(const Query *query, const Wire *state, int cache) {
  const ViewSet *const set = query->set;
  const Encoder *const encoder = &query->found.encoder;
  const ArenaMark mark = arena_mark();
  Wire *const tests = NEW_ARRAY(Wire, set->bits.count);
  EACH (i, set->bits.count) tests[i] = state[bit_offset(encoder, &set->bits.items[i], cache)];
  bool *const reached = NEW_ARRAY(bool, set->root + 1);
  reached[set->root] = true;
  for (int at = set->root; at >= VIEW_NODES; at--) {
    const ViewNode *const node = &set->nodes.items[at - VIEW_NODES];
    reached[node->low] |= reached[at] && tests[node->bit] != ALWAYS;
    reached[node->high] |= reached[at] && tests[node->bit] != NEVER;
  }
  Wire *const wires = NEW_ARRAY(Wire, set->root + VIEW_NODES);
  wires[ALL_VIEWS] = ALWAYS;
  for (int at = VIEW_NODES; at <= set->root; at++) {
    const ViewNode *const node = &set->nodes.items[at - VIEW_NODES];
    if (reached[at])
      wires[at] =
          wire_choice(encoder->circuit, tests[node->bit], wires[node->high], wires[node->low]);
  }
  const Wire root = wires[set->root];
  arena_release(mark);
  return root;
}

/* The solver's state, for a new interpreter at the solver's size. */
static int *solved_state(const Query *query, const bool *values, Interpreter **interpreter) {
  const Encoder *const encoder = &query->found.encoder;
  const Model *const model = encoder->model;
  int caches = 1;
  while (caches < encoder->caches && values[encoder->present[caches]]) caches++;
  set_cache_count(model, caches);
  *interpreter = new_interpreter(model);
  int *const state = NEW_ARRAY(int, (*interpreter)->state_size);
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    EACH (element, var->storage == STORAGE_STATE ? var_size(var) : 0) {
      int indices[MAX_RANK];
      element_indices(var, element, indices);
      const Wire *const bits =
          query->found.before +
          element_offset(encoder, var, element_position(encoder, var, indices));
      EACH (bit, element_bits(var))
        state[(*interpreter)->offsets[var->id] + element] |= values[bits[bit]] << bit;
    }
  }
  return state;
}

static Answer refine(const Query *query, const Obligation *obligation, const char **refutation) {
  const Encoder *const encoder = &query->found.encoder;
  EACH (round, encoder->caches + 1) {
    const Answer answer = solve(query->solver, ALWAYS);
    if (answer != POSSIBLE) return answer;
    Interpreter *interpreter = NULL;
    const bool *const values = solution(query->solver);
    const int *const state = solved_state(query, values, &interpreter);
    const int caches = encoder->model->caches->size;
    int cache = is_of_start(obligation) ? caches : 0;
    while (cache < caches && has_view(query->set, interpreter, state, cache)) cache++;
    if (cache == caches) {
      *refutation = refutation_text(query->set, obligation, interpreter, state,
                                    values[query->found.overflows]);
      return POSSIBLE;
    }
    require(query->solver, wire_implies(encoder->circuit, encoder->present[cache],
                                        view_is_in(query, query->found.before, cache)));
  }
  internal_error("the solver and the interpreter disagree about a view");
}

Answer seek_counterexample(const Candidate *candidate, const Obligation *obligation,
                           const char **refutation) {
  Circuit circuit = new_circuit();
  const Query query = {
      .set = candidate->set,
      .found = encode_obligation(&circuit, candidate->views, &candidate->set->measures, obligation),
      .solver = new_solver(&circuit, candidate->must_stop, candidate->context)};
  require(query.solver, query.found.condition);
  if (query.found.after) {
    require(query.solver, negated(view_is_in(&query, query.found.after, 0)));
    if (!is_of_start(obligation)) require(query.solver, view_is_in(&query, query.found.before, 0));
  }
  const Answer answer = refine(&query, obligation, refutation);
  free_solver(query.solver);
  free_circuit(&circuit);
  return answer;
}
