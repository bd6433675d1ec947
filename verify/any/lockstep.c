/* The ordinary model takes a step, and each image takes those that may stand for it. The results
   that match the new state are its images. There is nearly always one; a pop from a crowd tries
   several, and the real queue picks among them:

       real [c2, c0, c3]   pop   [c0, c3]
       oldest c2, {c0, c3}   pop   oldest c0, {c3}   matches
                                   oldest c3, {c0}   does not

   A run takes random steps that it has not taken from that state before, so a small model is
   searched whole. Each run weighs the rules anew, which fills queues in some and drains them in
   others. */
#include "verify/any/lockstep.h"

#include "base/stop.h"
#include "verify/any/image.h"
#include "verify/any/sizes.h"

#include <string.h>

/* The interpreter tries every instance of every rule in a state, so that is the unit of work. */
enum { WORK_A_SIZE = 400000, LEAST_STATES = 150, MOST_STATES = 1500, RUN_STEPS_A_CACHE = 20 };
enum { SIZES_PAST_BOUND = 2, MOST_IMAGES = 64, MOST_MIXES = 3, WEIGHT_CLASSES = 4 };

typedef LIST(Position) Images;

typedef struct {
  Position real; /* Its offers are those not yet taken. */
  Images images;
} Visit;

typedef struct {
  const Job *job; /* At the fixed size. */
  const ViewSet *set;
  Pairing pairing;
  Interner seen;
  LIST(Visit) visits; /* By the numbers of `seen`. */
  int *weights;       /* By a rule's position. */
  unsigned short seed[3];
} Tour;

static _Noreturn void part_ways(const Tour *tour, const Rule *last, const char *difference) {
  internal_error("the proof for any number of caches does not fit the ordinary model at %s: %s, %s",
                 size_text(tour->job->protocol, &tour->job->size),
                 last ? format("after the step %s", printable(last->name)) : "from the start",
                 difference);
}

static bool is_in_invariant(const Tour *tour, const int *image) {
  Interpreter *const interpreter = tour->pairing.image.interpreter;
  const Model *const model = interpreter->model;
  EACH (i, model->facts.count)
    if (!interpreter_evaluate(interpreter, image, model->facts.items[i])) return false;
  EACH (cache, model->caches->size)
    if (!has_view(tour->set, interpreter, image, cache)) return false;
  return true;
}

/* What the proof has ruled out; NULL if the state shows none of it. */
static const char *failure_in(const Tour *tour, const Position *real) {
  Interpreter *const interpreter = tour->pairing.real.interpreter;
  if (interpreter_broken_invariant(interpreter, real->state, -1)) return "an invariant is false";
  bool is_stuck = real->has_work && interpreter->model->deadlock >= 0;
  EACH (i, real->offers.count) is_stuck &= real->offers.items[i].move.rule->voluntary;
  return is_stuck ? "there is a deadlock" : NULL;
}

static bool has_image(const Images *images, const int *state, const Interpreter *interpreter) {
  EACH_REF (const Position *, image, *images)
    if (!memcmp(image->state, state, (size_t)interpreter->state_size * sizeof *state)) return true;
  return false;
}

/* Keeps the candidate if it is an image of the visit's state, and else says why it is none. */
static void consider(const Tour *tour, Visit *visit, const int *candidate, const Rule *last,
                     const char **difference) {
  const Pairing *const pairing = &tour->pairing;
  if (!is_in_invariant(tour, candidate)) part_ways(tour, last, "a state is outside the invariant");
  if (has_image(&visit->images, candidate, pairing->image.interpreter)) return;
  const char *const of_states = state_difference(pairing, visit->real.state, candidate);
  if (of_states) {
    if (!*difference) *difference = of_states;
    return;
  }
  const Position image = position_of(&pairing->image, candidate);
  const char *const of_offers = offer_difference(&visit->real, &image);
  if (of_offers)
    *difference = of_offers;
  else
    PUSH(visit->images, image);
}

static void add_visit(Tour *tour, Visit visit, const Rule *last, const char *difference) {
  if (!visit.images.count) part_ways(tour, last, difference ? difference : "no step matches it");
  const char *const failure = failure_in(tour, &visit.real);
  if (failure) part_ways(tour, last, failure);
  /* Locals that no name matches can multiply the images. The runs go on elsewhere. */
  if (visit.images.count > MOST_IMAGES) visit.real.offers.count = 0;
  PUSH(tour->visits, visit);
}

/* NULL if the move's arguments name no step. */
static const int *after(const Tour *tour, const Side *side, const int *state, const Move *move) {
  int *const next = interpreter_copy(side->interpreter, state);
  interpreter_enabled(side->interpreter, next, move->rule, move->arguments);
  const Stmt *const failure = interpreter_step(side->interpreter, next, move->rule);
  if (failure && failure->check->property != PROPERTY_NO_STEP)
    part_ways(tour, move->rule, "a check fails");
  return failure ? NULL : next;
}

/* Returns the number of the visit that the step leads to. */
static int take_offer(Tour *tour, Visit from, const Offer *offer) {
  const Pairing *const pairing = &tour->pairing;
  const ArenaMark mark = arena_mark();
  const int *const state = after(tour, &pairing->real, from.real.state, &offer->move);
  const int number = intern_state(&tour->seen, pairing->real.interpreter, state);
  if (number < tour->visits.count) {
    arena_release(mark);
    return number;
  }
  Visit visit = {.real = position_of(&pairing->real, state)};
  const char *difference = NULL;
  EACH_REF (const Position *, image, from.images) {
    EACH (k, image->offers.count) {
      if (!stands_for(&image->offers.items[k], offer)) continue;
      const int *const candidate =
          after(tour, &pairing->image, image->state, &image->offers.items[k].move);
      if (candidate) consider(tour, &visit, candidate, offer->move.rule, &difference);
    }
  }
  add_visit(tour, visit, offer->move.rule, difference);
  return number;
}

/* Caches are numbered in the order of their controllers. */
static int *initial_image(const Tour *tour) {
  Interpreter *const interpreter = tour->pairing.image.interpreter;
  const Var *const kind = interpreter->model->kind;
  int *const state = NEW_ARRAY(int, interpreter->state_size);
  int cache = 0;
  EACH (controller, kind ? tour->job->protocol->controllers.count : 0)
    EACH (i, tour->job->size.populations[controller].count)
      state[interpreter->offsets[kind->id] + cache++] = controller;
  interpreter_step(interpreter, state, &(Rule){.body = interpreter->model->initial});
  return state;
}

static void visit_start(Tour *tour) {
  Interpreter *const interpreter = tour->pairing.real.interpreter;
  Visit visit = {.real = position_of(&tour->pairing.real, interpreter_initial(interpreter))};
  intern_state(&tour->seen, interpreter, visit.real.state);
  const char *difference = NULL;
  consider(tour, &visit, initial_image(tour), NULL, &difference);
  add_visit(tour, visit, NULL, difference);
}

/* Removes a random one, by the weights of their rules. */
static Offer draw_offer(Tour *tour, Offers *offers) {
  const Rule *const first = tour->pairing.real.interpreter->model->rules.items;
  int drawn = 0, total = 0;
  EACH (i, offers->count) {
    const int weight = tour->weights[offers->items[i].move.rule - first];
    total += weight;
    if (nrand48(tour->seed) % total < weight) drawn = i;
  }
  const Offer offer = offers->items[drawn];
  offers->items[drawn] = offers->items[--offers->count];
  return offer;
}

static int state_budget(const Model *model) {
  int64_t instances = 1;
  EACH (i, model->rules.count) instances += rule_instances(&model->rules.items[i]);
  const int64_t states = WORK_A_SIZE / instances;
  return states < LEAST_STATES ? LEAST_STATES : states > MOST_STATES ? MOST_STATES : (int)states;
}

/* Each run starts from the earliest state that has a step left, and ends with none or in time. */
static void make_runs(void *context) {
  Tour *const tour = context;
  const Model *const model = tour->pairing.real.interpreter->model;
  const int budget = state_budget(model);
  visit_start(tour);
  for (int start = 0; start < tour->visits.count && tour->visits.count < budget;) {
    const int last = tour->visits.count + RUN_STEPS_A_CACHE * model->caches->size;
    EACH (i, model->rules.count) tour->weights[i] = 1 << 2 * (nrand48(tour->seed) % WEIGHT_CLASSES);
    for (int at = start; tour->visits.items[at].real.offers.count && tour->visits.count < last;) {
      stop_if_asked();
      const Offer offer = draw_offer(tour, &tour->visits.items[at].real.offers);
      at = take_offer(tour, tour->visits.items[at], &offer);
    }
    start += !tour->visits.items[start].real.offers.count;
  }
}

/* Returns the number of states. Some sizes have no model, such as one whose queues are too long. */
static int tour_size(const Job *job, SearchPlan plan, const ViewModel *views, const ViewSet *set) {
  plan.traced = 0;
  const Model *const ordinary =
      lower_search(job->protocol, &job->size, &plan, false, false, &(Diagnostics){0});
  if (!ordinary) return 0;
  set_cache_count(views->model, ordinary->caches->size);
  Tour tour = {.job = job,
               .set = set,
               .pairing = pair_models(ordinary, views->model),
               .weights = NEW_ARRAY(int, ordinary->rules.count),
               .seed = {(unsigned short)ordinary->caches->size}};
  run_stoppable(make_runs, &tour);
  interner_free(&tour.seen);
  return tour.visits.count;
}

/* Where caches have one thread each, the monitor of ordering has one scope, and other values. */
static bool has_same_monitor(const Job *any, const Size *size, const SearchPlan *plan) {
  return plan->monitor != MONITOR_ORDERING ||
         (size_threads(any->protocol, size) > 1) == (size_threads(any->protocol, &any->size) > 1);
}

Lockstep run_in_lockstep(const Job *job, const SearchPlan *plan, const ViewModel *views,
                         const ViewSet *set) {
  Lockstep lockstep = {0};
  const Domain as_given = *views->model->caches;
  for (int caches = 1; caches <= views->bound + SIZES_PAST_BOUND && caches <= MAX_CACHES;
       caches++) {
    const Sizes sizes = sizes_with(job, caches);
    /* Of many mixes of kinds, each size takes another. */
    const bool takes_all = sizes.count <= MOST_MIXES;
    EACH (i, takes_all ? sizes.count : 1) {
      Job fixed = *job;
      fixed.size = sizes.items[takes_all ? i : (sizes.count - 1) * (caches % 5) / 4];
      if (!has_same_monitor(job, &fixed.size, plan)) continue;
      const ArenaMark mark = arena_mark();
      const int states = tour_size(&fixed, *plan, views, set);
      *views->model->caches = as_given;
      arena_release(mark);
      lockstep.states += states;
      if (states) lockstep.caches = caches;
    }
    stop_if_asked();
  }
  return lockstep;
}
