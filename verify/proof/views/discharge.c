/* The diagram is by far the largest part of a query, so as little of it as possible is handed over.

   First the obligation is tried without any view. If that leaves a counterexample, the same small
   circuit tells which bits of a view are constant, and which the step leaves alone; constants cut
   most nodes off. Then a cache's view is assumed only once a solution has one outside the set.
   Assuming less can only add solutions, so IMPOSSIBLE is final at every stage. */
#include "verify/proof/views/discharge.h"

#include "verify/proof/views/diagram.h"
#include "verify/proof/views/refutation.h"

typedef struct {
  Model *model;
  const ViewSet *set;
  Counterexamples found;
  Solver *viewless, *solver; /* The first has only the obligation's condition. */
  const bool *example;       /* A solution of that. */
} Query;

/* The solver's state, for a new interpreter at the solver's size. */
static int *solved_state(const Query *query, const bool *values, Interpreter **interpreter) {
  const Encoder *const encoder = &query->found.encoder;
  Model *const model = query->model;
  int caches = 1;
  while (caches < encoder->caches && values[encoder->present[caches]]) caches++;
  set_cache_count(model, caches);
  *interpreter = new_interpreter(model);
  int *const state = NEW_ARRAY(int, (*interpreter)->state_size);
  EACH_ITEM (const Var *, var, model->vars) {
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

static bool is_certain(const Query *query, Wire wire) {
  if (is_constant(wire)) return wire == ALWAYS;
  return !is_free(query->viewless, wire) && solve(query->viewless, negated(wire)) == IMPOSSIBLE;
}

/* A constant, if the condition leaves the wire only one value. */
static Wire settled(const Query *query, Wire wire) {
  const bool value = query->example[wire];
  return is_certain(query, negated_if(!value, wire)) ? negated_if(!value, ALWAYS) : wire;
}

static Wire *settled_view(const Query *query, int cache) {
  Wire *const view = view_wires(&query->found.encoder, query->set, query->found.before, cache);
  EACH (i, query->set->bits.count) view[i] = settled(query, view[i]);
  return view;
}

/* Whether cache 0's view ends up outside the set. */
static Wire loses_view(const Query *query, bool starts) {
  const Encoder *const encoder = &query->found.encoder;
  Circuit *const circuit = encoder->circuit;
  const Wire *const plain = view_wires(encoder, query->set, query->found.before, 0);
  Wire *const after = view_wires(encoder, query->set, query->found.after, 0);
  if (starts) return negated(is_in_set(circuit, query->set, after));
  const Wire *const before = settled_view(query, 0);
  EACH (i, query->set->bits.count)
    after[i] = is_certain(query, negated(wire_differs(circuit, plain[i], after[i])))
                   ? before[i]
                   : settled(query, after[i]);
  return leaves_set(circuit, query->set, before, after);
}

/* Each round but the last assumes one more cache's view. */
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
    const Wire is_in = is_in_set(encoder->circuit, query->set, settled_view(query, cache));
    require(query->solver, wire_implies(encoder->circuit, encoder->present[cache], is_in));
  }
  internal_error("the solver and the interpreter disagree about a view");
}

Answer seek_counterexample(const Candidate *candidate, const Obligation *obligation,
                           const char **refutation) {
  Circuit circuit = new_circuit();
  Query query = {
      .model = candidate->views->model,
      .set = candidate->set,
      .found = encode_obligation(&circuit, candidate->views, &candidate->set->measures, obligation),
      .viewless = new_solver(&circuit, candidate->must_stop, candidate->context),
      .solver = new_solver(&circuit, candidate->must_stop, candidate->context)};
  require(query.viewless, query.found.condition);
  Answer answer = solve(query.viewless, ALWAYS);
  if (answer == POSSIBLE) {
    query.example = solution(query.viewless);
    require(query.solver, query.found.condition);
    if (query.found.after) require(query.solver, loses_view(&query, is_of_start(obligation)));
    answer = refine(&query, obligation, refutation);
  }
  free_solver(query.viewless);
  free_solver(query.solver);
  free_circuit(&circuit);
  return answer;
}
