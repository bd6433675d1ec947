/* Measures are picked one by one. A step is *open* where none so far decides it. The next measure
   is one that some open step descends and none climbs, which closes those steps:

       Req in flight      falls when the home answers, and only voluntary steps raise it
       Data in flight     was raised by that step, which is closed now; falls when a cache takes it

   A retry goes round: Req, Nack, Req. So where no such measure is left, steps may climb the next
   one. That forbids them, and is accepted only if no state is then left without an allowed step. */
#include "engine/symbolic/views/draining.h"

typedef struct {
  BDD grows, shrinks; /* For some element. */
} Change;

/* What a move does to the number that a measure takes, on the whole state and on its own part. */
typedef struct {
  int measure;
  Change whole, own;
} Effect;

typedef struct {
  const SizedSystem *system;
  Move move;
  bool is_exact;
  LIST(Effect) effects;
  BDD guard;
  BDD happens; /* NEVER if another move stands for it. */
} Candidate;

/* A move under the measures so far. */
typedef struct {
  BDD open, own_open, forbidden;
} Standing;

typedef struct {
  const Closure *closure;
  Measures all; /* None rises; each is tried both ways. */
  LIST(Candidate) moves;
  Condition outstanding[MAX_BOUND + 1];
  Standing *standings;
} Ranking;

static void list_measures(Ranking *ranking) {
  const Model *const model = ranking->closure->space->model;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var->storage != STORAGE_STATE || var->role == ROLE_GHOST) continue;
    if (var->domain->kind != DOMAIN_NAMES)
      PUSH(ranking->all, (Measure){.var = var, .value = MAGNITUDE});
    else
      EACH (value, var->domain->size) PUSH(ranking->all, (Measure){.var = var, .value = value});
  }
}

static Number measured(Measure measure, Number element) {
  if (measure.value == MAGNITUDE) return element;
  const Number value = constant_number(measure.value);
  return flag_number(numbers_equal(&element, &value));
}

static bool is_own(const Move *move, const Write *write) {
  const int dimension = cache_dimension(write->var);
  bool own = dimension < 0;
  EACH (i, move->rule->parameter_count)
    own = own || (move->rule->parameters[i]->domain->kind == DOMAIN_CACHE &&
                  move->arguments[i] == write->indices[dimension]);
  return own;
}

static void add_change(const Execution *execution, Change *sum, Change change) {
  store(&sum->grows, simplified(execution, either(sum->grows, change.grows)));
  store(&sum->shrinks, simplified(execution, either(sum->shrinks, change.shrinks)));
}

static Effect effect_on(const Execution *execution, const Move *move, Measure measure) {
  Effect effect = {0};
  EACH (i, execution->writes.count) {
    const Write *const write = &execution->writes.items[i];
    if (write->var != measure.var) continue;
    const Number before =
        measured(measure, element_before(execution->space, write->var, write->indices));
    const Number after = measured(measure, write->value);
    const Change change = {.grows = number_less(&before, &after),
                           .shrinks = number_less(&after, &before)};
    add_change(execution, &effect.whole, change);
    if (is_own(move, write)) add_change(execution, &effect.own, change);
  }
  return effect;
}

static void add_candidate(Ranking *ranking, Execution *execution, Candidate candidate) {
  const Move *const move = &candidate.move;
  store(&candidate.guard, execute_move(execution, move));
  if (candidate.guard == NEVER) return;
  if (is_canonical(move) && !first_cache(move))
    store(&candidate.happens, without(candidate.guard, execution->failures[PROPERTY_NO_STEP]));
  if (candidate.is_exact || candidate.happens != NEVER)
    EACH (i, ranking->all.count) {
      Effect effect = effect_on(execution, move, ranking->all.items[i]);
      effect.measure = i;
      if (effect.whole.grows != NEVER || effect.whole.shrinks != NEVER)
        PUSH(candidate.effects, effect);
    }
  PUSH(ranking->moves, candidate);
}

static void add_candidates(Ranking *ranking, const SizedSystem *system, const bool *is_exact) {
  const Model *const model = system->space->model;
  set_cache_count(ranking->closure->model, system->caches);
  Execution *const execution = new_execution(system->space, system->facts);
  const int mark = holding();
  ranking->outstanding[system->caches] = condition_of(execution, model->outstanding);
  for (Move move = {0}; next_instance(model, &move); release(mark))
    if (!move.rule->voluntary)
      add_candidate(
          ranking, execution,
          (Candidate){.system = system, .move = move, .is_exact = is_exact[move.rule->id]});
}

static Change directed(Change change, bool rises) {
  return rises ? (Change){.grows = change.shrinks, .shrinks = change.grows} : change;
}

typedef struct {
  bool breaks, descends, forbids;
} Outcome;

static bool occurs(const Ranking *ranking, const Candidate *move, BDD states) {
  return invariant_admits(move->system, ranking->closure->views, states);
}

static Standing standing_after(const Ranking *ranking, int nth, int measure, bool rises,
                               Outcome *outcome) {
  const Candidate *const move = &ranking->moves.items[nth];
  Standing standing = ranking->standings[nth];
  EACH (i, move->effects.count) {
    if (move->effects.items[i].measure != measure) continue;
    const Change whole = directed(move->effects.items[i].whole, rises);
    const Change own = directed(move->effects.items[i].own, rises);
    const BDD forbidden = move->is_exact ? both(standing.own_open, own.grows) : NEVER;
    standing.forbidden = either(standing.forbidden, forbidden);
    standing.own_open = without(standing.own_open, either(own.grows, own.shrinks));
    standing.open = without(standing.open, forbidden);
    outcome->forbids = outcome->forbids || occurs(ranking, move, both(move->happens, forbidden));
    outcome->breaks = occurs(ranking, move, both(standing.open, whole.grows));
    outcome->descends =
        outcome->descends || occurs(ranking, move, both(standing.open, whole.shrinks));
    standing.open = without(standing.open, whole.shrinks);
  }
  return standing;
}

static bool can_get_stuck(const Ranking *ranking, const Standing *standings) {
  const Closure *const closure = ranking->closure;
  bool found = false;
  for (int caches = 1; !found && caches <= closure->space->block_count; caches++) {
    const int mark = holding();
    const Condition *const outstanding = &ranking->outstanding[caches];
    Condition stuck = {.rest = bdd_addref(outstanding->rest)};
    EACH (i, ranking->moves.count) {
      const Candidate *const move = &ranking->moves.items[i];
      if (move->system->caches == caches)
        exclude_states(closure->space, &stuck, without(move->guard, standings[i].forbidden),
                       first_cache(&move->move));
    }
    const BDD views = views_within(views_within(closure->views, outstanding), &stuck);
    found = invariant_admits(closure->systems[caches], views, stuck.rest);
    drop_condition(&stuck);
    release(mark);
  }
  return found;
}

static bool try_measure(const Ranking *ranking, int measure, bool rises, bool may_forbid) {
  const int mark = holding();
  const ArenaMark arena = arena_mark();
  Standing *const after = NEW_ARRAY(Standing, ranking->moves.count);
  Outcome outcome = {0};
  bool fits = true;
  for (int i = 0; fits && i < ranking->moves.count; i++) {
    after[i] = standing_after(ranking, i, measure, rises, &outcome);
    fits = !outcome.breaks && (may_forbid || !outcome.forbids);
  }
  fits = fits && (outcome.descends || outcome.forbids) &&
         !(outcome.forbids && can_get_stuck(ranking, after));
  if (fits)
    EACH (i, ranking->moves.count) {
      store(&ranking->standings[i].open, after[i].open);
      store(&ranking->standings[i].own_open, after[i].own_open);
      store(&ranking->standings[i].forbidden, after[i].forbidden);
    }
  arena_release(arena);
  release(mark);
  return fits;
}

static const Rule *open_rule(const Ranking *ranking) {
  EACH (i, ranking->moves.count) {
    const Candidate *const move = &ranking->moves.items[i];
    if (occurs(ranking, move, ranking->standings[i].open)) return move->move.rule;
    store(&ranking->standings[i].open, NEVER);
  }
  return NULL;
}

/* Takes every measure that forbids nothing, or else the first that does. */
static bool add_measures(const Ranking *ranking, Measures *measures, bool may_forbid) {
  const int before = measures->count;
  EACH (rises, 2)
    EACH (i, ranking->all.count) {
      if (!try_measure(ranking, i, rises, may_forbid)) continue;
      Measure measure = ranking->all.items[i];
      measure.rises = rises;
      PUSH(*measures, measure);
      if (may_forbid) return true;
    }
  return measures->count > before;
}

Draining find_measures(const Closure *closure, const bool *is_exact) {
  Ranking ranking = {.closure = closure};
  list_measures(&ranking);
  EACH (i, closure->space->block_count) add_candidates(&ranking, closure->systems[i + 1], is_exact);
  ranking.standings = NEW_ARRAY(Standing, ranking.moves.count);
  EACH (i, ranking.moves.count) {
    store(&ranking.standings[i].open, ranking.moves.items[i].happens);
    store(&ranking.standings[i].own_open, ranking.moves.items[i].guard);
  }
  Draining draining = {0};
  if (can_get_stuck(&ranking, ranking.standings)) return draining;
  while ((draining.cycling = open_rule(&ranking)))
    if (!add_measures(&ranking, &draining.measures, false) &&
        !add_measures(&ranking, &draining.measures, true))
      return draining;
  draining.drains = true;
  return draining;
}
