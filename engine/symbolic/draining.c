/* Measures are picked one by one. A step is *open* where none so far decides it. The next measure
   is one that some open step descends and none climbs, which closes those steps:

       Req in flight      falls when the home answers, and only voluntary steps raise it
       Data in flight     was raised by that step, which is closed now; falls when a cache takes it

   A retry goes round: Req, Nack, Req. So where no such measure is left, steps may climb the next
   one. That forbids them, and is accepted only if no state is then left without an allowed step. */
#include "engine/symbolic/draining.h"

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
  const Rule *rule;
  bool is_exact;
  LIST(Effect) effects;
  BDD guard;
  BDD possible; /* Where the invariant has it; NEVER unless it is canonical. */
} Candidate;

/* A move under the measures so far. */
typedef struct {
  BDD open, own_open, forbidden;
} Standing;

typedef struct {
  const Closure *closure;
  Measures all; /* None rises; each is tried both ways. */
  LIST(Candidate) moves;
  BDD outstanding[MAX_BOUND + 1];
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

static void add_change(Change *sum, Change change) {
  store(&sum->grows, either(sum->grows, change.grows));
  store(&sum->shrinks, either(sum->shrinks, change.shrinks));
}

static Effect effect_on(const Execution *execution, const Move *move, Measure measure, BDD guard) {
  Effect effect = {0};
  EACH (i, execution->writes.count) {
    const Write *const write = &execution->writes.items[i];
    if (write->var != measure.var) continue;
    const Number before =
        measured(measure, element_before(execution->space, write->var, write->indices));
    const Number after = measured(measure, write->value);
    const Change change = {.grows = both(guard, number_less(&before, &after)),
                           .shrinks = both(guard, number_less(&after, &before))};
    add_change(&effect.whole, change);
    if (is_own(move, write)) add_change(&effect.own, change);
  }
  return effect;
}

static void add_candidate(Ranking *ranking, Execution *execution, const Move *move,
                          Candidate candidate) {
  store(&candidate.guard, execute_move(execution, move));
  if (candidate.guard == NEVER) return;
  BDD read = variables_of(candidate.guard);
  if (candidate.is_exact || is_canonical(move))
    EACH (i, ranking->all.count) {
      Effect effect = effect_on(execution, move, ranking->all.items[i], candidate.guard);
      effect.measure = i;
      const BDD parts[] = {effect.whole.grows, effect.whole.shrinks, effect.own.grows,
                           effect.own.shrinks};
      if (parts[0] == NEVER && parts[1] == NEVER) continue;
      EACH (k, COUNT_OF(parts)) read = both(read, variables_of(parts[k]));
      PUSH(candidate.effects, effect);
    }
  if (is_canonical(move))
    store(&candidate.possible,
          within_invariant(candidate.system, ranking->closure->views,
                           without(candidate.guard, execution->ends_early), read));
  PUSH(ranking->moves, candidate);
}

static void add_candidates(Ranking *ranking, const SizedSystem *system, const bool *is_exact) {
  const Model *const model = system->space->model;
  set_cache_count(model, system->caches);
  Execution *const execution = new_execution(system->space);
  const int mark = holding();
  store(&ranking->outstanding[system->caches], truth_of(execution, model->outstanding));
  EACH (i, model->rules.count) {
    Move move = {.rule = &model->rules.items[i]};
    if (move.rule->voluntary) continue;
    EACH (instance, rule_instances(move.rule)) {
      rule_arguments(move.rule, instance, move.arguments);
      add_candidate(
          ranking, execution, &move,
          (Candidate){.system = system, .rule = move.rule, .is_exact = is_exact[move.rule->id]});
      release(mark);
    }
  }
}

static Change directed(Change change, bool rises) {
  return rises ? (Change){.grows = change.shrinks, .shrinks = change.grows} : change;
}

typedef struct {
  bool breaks, descends, forbids;
} Outcome;

static Standing standing_after(const Candidate *move, Standing standing, int measure, bool rises,
                               Outcome *outcome) {
  EACH (i, move->effects.count) {
    if (move->effects.items[i].measure != measure) continue;
    const Change whole = directed(move->effects.items[i].whole, rises);
    const Change own = directed(move->effects.items[i].own, rises);
    const BDD forbidden = move->is_exact ? both(standing.own_open, own.grows) : NEVER;
    standing.forbidden = either(standing.forbidden, forbidden);
    standing.own_open = without(standing.own_open, either(own.grows, own.shrinks));
    standing.open = without(standing.open, forbidden);
    outcome->forbids |= overlap(forbidden, move->possible);
    outcome->breaks |= overlap(standing.open, whole.grows);
    outcome->descends |= overlap(standing.open, whole.shrinks);
    standing.open = without(standing.open, whole.shrinks);
  }
  return standing;
}

static bool can_get_stuck(const Ranking *ranking, const Standing *standings) {
  const Closure *const closure = ranking->closure;
  bool found = false;
  for (int caches = 1; !found && caches <= closure->space->bound; caches++) {
    const int mark = holding();
    BDD stuck = ranking->outstanding[caches];
    EACH (i, ranking->moves.count) {
      const Candidate *const move = &ranking->moves.items[i];
      if (move->system->caches != caches) continue;
      stuck = release_but(mark, without(stuck, without(move->guard, standings[i].forbidden)));
    }
    found = invariant_admits(closure->systems[caches], closure->views, stuck);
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
    after[i] =
        standing_after(&ranking->moves.items[i], ranking->standings[i], measure, rises, &outcome);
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
  EACH (i, ranking->moves.count)
    if (ranking->standings[i].open != NEVER) return ranking->moves.items[i].rule;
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
  EACH (i, closure->space->bound) add_candidates(&ranking, closure->systems[i + 1], is_exact);
  ranking.standings = NEW_ARRAY(Standing, ranking.moves.count);
  EACH (i, ranking.moves.count) {
    store(&ranking.standings[i].open, ranking.moves.items[i].possible);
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
