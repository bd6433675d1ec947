#include "engine/hunt/swarm.h"

/* A usual weight. The least is 1, so that whatever is enabled happens if nothing else can. */
enum { USUAL = 1 << 10, USUAL_STEP = USUAL * USUAL, TRIES = 3 };

static bool same_text(const char *left, const char *right) {
  return left && right ? equal(left, right) : left == right;
}

bool same_actor(const Rule *left, const Rule *right) {
  return left->kind == right->kind && left->voluntary == right->voluntary &&
         same_text(left->controller, right->controller);
}

bool same_event(const Rule *left, const Rule *right) {
  return same_actor(left, right) && same_text(left->event, right->event);
}

Swarm new_swarm(Stepper *stepper) {
  const Model *const model = stepper->layout->model;
  const int rules = model->rules.count;
  Swarm swarm = {.stepper = stepper,
                 .event_of = NEW_ARRAY(int, rules),
                 .event_weights = NEW_ARRAY(uint32_t, rules),
                 .rule_weights = NEW_ARRAY(uint32_t, rules),
                 .sums = NEW_ARRAY(uint64_t, most_successors(model))};
  EACH (i, rules)
    while (!same_event(&model->rules.items[i], &model->rules.items[swarm.event_of[i]]))
      swarm.event_of[i]++;
  return swarm;
}

/* All alike, or a few of them favoured, or a few all but left out. */
static void draw_focus(Random *random, uint32_t *weights, int count) {
  const int favoured = one_in(random, 2) ? 1 + pick(random, 1 + pick(random, count)) : count;
  const uint32_t low = one_in(random, 3) ? USUAL / 16 : 1;
  for (int i = 0, left = favoured; i < count; i++) {
    const bool chosen = pick(random, count - i) < left;
    weights[i] = chosen ? USUAL : low;
    left -= chosen;
  }
}

/* A monitor watches one address, and a fault elsewhere goes unseen. */
static void draw_addresses(Random *random, uint32_t *weights, const Model *model) {
  const int count = model->addresses->size;
  draw_focus(random, weights, count);
  if (one_in(random, 4)) return;
  if (one_in(random, 3))
    EACH (i, count) weights[i] = 1;
  weights[model->watched_address] = USUAL;
}

static void draw_slow(Random *random, uint32_t *weights, int count, int times) {
  EACH (i, count) weights[i] = USUAL;
  if (one_in(random, times)) weights[pick(random, count)] = USUAL >> (4 + pick(random, 7));
}

static void draw_rules(Swarm *swarm) {
  Random *const random = &swarm->random;
  const Model *const model = swarm->stepper->layout->model;
  /* In eighths: the events that are all but off, by whether they are voluntary. */
  const int off[2] = {pick(random, 3), pick(random, 8)};
  const int spread = 1 + pick(random, 4);
  const bool singles_out = one_in(random, 3);
  EACH (i, model->rules.count) {
    if (swarm->event_of[i] == i)
      swarm->event_weights[i] = pick(random, 8) < off[model->rules.items[i].voluntary]
                                    ? 1U << pick(random, 4)
                                    : (uint32_t)USUAL >> pick(random, spread);
    swarm->rule_weights[i] = swarm->event_weights[swarm->event_of[i]];
    if (singles_out && one_in(random, 4)) swarm->rule_weights[i] = one_in(random, 2) ? 1 : USUAL;
  }
}

void draw_odds(Swarm *swarm, bool all) {
  Random *const random = &swarm->random;
  const Model *const model = swarm->stepper->layout->model;
  const int actors = swarm->stepper->actors, addresses = model->addresses->size;
  if (all || !one_in(random, 4)) draw_rules(swarm);
  if (all || one_in(random, 2)) draw_focus(random, swarm->caches[true], actors);
  if (all || one_in(random, 2)) draw_addresses(random, swarm->addresses[true], model);
  if (all || one_in(random, 2)) {
    draw_slow(random, swarm->caches[false], model->caches->size, 3);
    draw_slow(random, swarm->addresses[false], addresses, 6);
    EACH (voluntary, 2) draw_slow(random, swarm->threads[voluntary], MAX_THREADS, 2);
  }
  if (all || one_in(random, 2)) swarm->eagerness = USUAL / 128 << pick(random, 10);
}

/* Returns the total, in which a step of usual weights counts USUAL_STEP. */
static uint64_t weigh(Swarm *swarm, Enabled steps, bool voluntary) {
  uint64_t total = 0;
  EACH (i, steps.count) {
    const Step step = steps.items[i];
    const StepFields *const fields = &swarm->stepper->fields[rule_of(step)];
    const uint64_t cache = voluntary ? USUAL : swarm->caches[false][field_of(step, fields->cache)];
    const uint64_t weight = cache * swarm->rule_weights[rule_of(step)] *
                            swarm->addresses[voluntary][field_of(step, fields->address)] *
                            swarm->threads[voluntary][field_of(step, fields->thread)];
    swarm->sums[i] = total += weight / USUAL_STEP + 1;
  }
  return total;
}

static Step step_at(const Swarm *swarm, Enabled steps, uint64_t point) {
  int position = 0;
  while (swarm->sums[position] <= point) position++;
  return steps.items[position];
}

static int choose_actor(Swarm *swarm) {
  int total = 0, actor = 0;
  EACH (i, swarm->stepper->actors) total += (int)swarm->caches[true][i];
  for (int point = pick(&swarm->random, total); (point -= (int)swarm->caches[true][actor]) >= 0;)
    actor++;
  return actor;
}

/* An actor whose steps weigh little against `reluctance` is likely to take none. */
static bool volunteers(Swarm *swarm, int actor, uint64_t reluctance, Step *step) {
  const Enabled steps = voluntary_steps(swarm->stepper, actor);
  if (!steps.count) return false;
  const uint64_t total = weigh(swarm, steps, true);
  const uint64_t point = random_below(&swarm->random, total + reluctance);
  if (point < total) *step = step_at(swarm, steps, point);
  return point < total;
}

bool choose_step(Swarm *swarm, Enabled involuntary, Step *step) {
  Random *const random = &swarm->random;
  const uint64_t total = weigh(swarm, involuntary, false);
  if (total) *step = step_at(swarm, involuntary, random_below(random, total));
  EACH (attempt, TRIES) {
    if (random_below(random, total + (uint64_t)swarm->eagerness * USUAL) < total) return true;
    if (volunteers(swarm, choose_actor(swarm), (uint64_t)USUAL_STEP / 16 >> attempt, step))
      return true;
  }
  if (involuntary.count) return true;
  const int actors = swarm->stepper->actors, first = pick(random, actors);
  EACH (i, actors)
    if (volunteers(swarm, (first + i) % actors, 0, step)) return true;
  return false;
}

void discourage(Swarm *swarm, Step step) {
  uint32_t *const weight = &swarm->rule_weights[rule_of(step)];
  if (*weight > USUAL / 16) *weight /= 2;
}
