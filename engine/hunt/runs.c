#include "engine/hunt/runs.h"

#include "base/stop.h"
#include "engine/hunt/drain.h"
#include "engine/hunt/shrink.h"
#include "engine/hunt/swarm.h"

#include <string.h>

enum {
  LONGEST_RUN = 4096,
  LONGEST_DRAIN = 2048,
  MOST_TRAP_STATES = 20000,
  MOST_REMEMBERED_MARKS = 1 << 16,
  COUNTING_PERIOD = 16,
  /* Runs that meet a limit are frequent from this many on, if they are one in this many. */
  FREQUENT = 8,
  MOST_BLOCKED_STEPS = 16,
  NOTHING = FOUND_MARKED - 1
};

struct Hunter {
  const Layout *layout;
  Stepper *stepper; /* NULL if the model is too large. */
  Swarm swarm;
  Step *steps;
  uint64_t *packed;
  double seconds; /* To make it. */
};

typedef struct {
  Hunter *hunter;
  Stepper *stepper;
  const Model *model;
  const Search *search;
  Run run;
  uint64_t steps, runs;
  int found; /* A property, FOUND_MARKED or NOTHING. */
  bool run_ends;
  Interner marked;
  const Check *limit; /* The last that was met. */
  uint64_t limited_steps, limited_runs, suspects;
  int blocked_steps; /* In a row. */
} Hunt;

Hunter *new_hunter(const Model *plain, Reductions reductions, Tier tier) {
  const double start = now_seconds();
  Hunter *const hunter = NEW_WITH(Hunter, .layout = lay_out(reduce(plain, reductions)));
  hunter->stepper = new_stepper(hunter->layout, tier != TIER_BYTECODE);
  if (hunter->stepper) hunter->swarm = new_swarm(hunter->stepper);
  hunter->steps = NEW_ARRAY(Step, LONGEST_RUN + LONGEST_DRAIN);
  hunter->packed = NEW_ARRAY(uint64_t, hunter->layout->packed_words);
  hunter->seconds = now_seconds() - start;
  return hunter;
}

static bool goes_on(const Hunt *hunt) {
  return hunt->found == NOTHING && !hunt->run_ends && hunt->steps < hunt->search->sampling.steps;
}

static bool is_watched(const Hunt *hunt, int property) {
  return property != PROPERTY_PROTOCOL || !hunt->search->passes_failures;
}

/* A mark is as a rule a program's end, but more may be possible after it. */
static void show_marked(Hunt *hunt) {
  const Search *const search = hunt->search;
  const Layout *const layout = hunt->hunter->layout;
  if (hunt->marked.count == MOST_REMEMBERED_MARKS) {
    interner_free(&hunt->marked);
    hunt->marked = (Interner){0};
  }
  const int known = hunt->marked.count;
  hunt->run_ends = one_in(&hunt->hunter->swarm.random, 2);
  if (intern_bytes(&hunt->marked, hunt->stepper->state, (size_t)layout->words * sizeof(uint64_t)) <
      known)
    return;
  pack_state(layout, hunt->stepper->state, hunt->hunter->packed);
  if (search->on_marked(search->context, layout, hunt->hunter->packed)) hunt->found = FOUND_MARKED;
}

static void judge_state(Hunt *hunt) {
  const uint32_t flags = state_flags(hunt->stepper);
  if (!flags) return;
  for (int property = MAX_PROPERTIES - 1; property >= 0; property--)
    if (flags >> property & 1 && is_watched(hunt, property)) hunt->found = property;
  if (hunt->found == NOTHING && flags & FLAG_MARKED && hunt->search->on_marked) show_marked(hunt);
}

static void judge_failure(Hunt *hunt, Step step) {
  const Check *const check = failed_check(hunt->stepper);
  if (check->property == PROPERTY_LIMIT) {
    hunt->limit = check;
    hunt->limited_steps++;
  } else if (is_watched(hunt, check->property)) {
    hunt->found = check->property;
    hunt->run.steps[hunt->run.count++] = step;
  }
  hunt->run_ends = ++hunt->blocked_steps == MOST_BLOCKED_STEPS;
}

static void take(Hunt *hunt, Step step) {
  const StepResult result = try_step(hunt->stepper, step);
  if (++hunt->steps % COUNTING_PERIOD == 0) run_counting_rules(hunt->stepper);
  if (result == STEP_TAKEN) {
    hunt->run.steps[hunt->run.count++] = step;
    hunt->blocked_steps = 0;
    judge_state(hunt);
    return;
  }
  discourage(&hunt->hunter->swarm, step);
  if (result == STEP_FAILED) judge_failure(hunt, step);
}

static bool seeks_livelock(const Hunt *hunt) {
  return hunt->model->livelock >= 0 && !hunt->search->passes_failures;
}

/* A trap with many caches at work is too large to explore, so the run is shrunk first. That is
   dear, so after each false alarm twice as many suspects go free. */
static void judge_suspect(Hunt *hunt) {
  uint64_t work = 0;
  const uint64_t number = hunt->suspects++;
  hunt->run_ends = true;
  if (number & (number - 1)) return;
  if (explore_drain(hunt->stepper, MOST_TRAP_STATES / 10, &work) == DRAIN_POSSIBLE) return;
  shrink_run(hunt->stepper, hunt->model->livelock, &hunt->run);
  if (explore_drain(hunt->stepper, MOST_TRAP_STATES, &work) == DRAIN_IMPOSSIBLE)
    hunt->found = hunt->model->livelock;
}

/* Also judges a state that has none. */
static Enabled next_involuntary(Hunt *hunt) {
  const Enabled enabled = involuntary_steps(hunt->stepper);
  if (enabled.count || !has_outstanding_work(hunt->stepper)) return enabled;
  if (hunt->model->deadlock >= 0)
    hunt->found = hunt->model->deadlock;
  else if (seeks_livelock(hunt))
    judge_suspect(hunt);
  return enabled;
}

static void drain(Hunt *hunt) {
  EACH (i, LONGEST_DRAIN) {
    if (!goes_on(hunt) || !has_outstanding_work(hunt->stepper)) return;
    const Enabled enabled = next_involuntary(hunt);
    if (!enabled.count) return;
    take(hunt, enabled.items[pick(&hunt->hunter->swarm.random, enabled.count)]);
  }
  if (goes_on(hunt) && seeks_livelock(hunt)) judge_suspect(hunt);
}

static void run_phase(Hunt *hunt, int length) {
  for (int i = 0; i < length && goes_on(hunt); i++) {
    Step step = 0;
    const Enabled involuntary = next_involuntary(hunt);
    if (!goes_on(hunt)) return;
    if (choose_step(&hunt->hunter->swarm, involuntary, &step))
      take(hunt, step);
    else
      hunt->run_ends = true;
  }
}

static void run_once(Hunt *hunt) {
  Swarm *const swarm = &hunt->hunter->swarm;
  const uint64_t limited_steps = hunt->limited_steps, steps = hunt->steps;
  hunt->run.count = hunt->blocked_steps = 0;
  hunt->run_ends = false;
  restart(hunt->stepper);
  judge_state(hunt);
  /* A program should reach its end. */
  const int length = hunt->search->on_marked ? LONGEST_RUN / 4 : 64 << pick(&swarm->random, 6);
  for (int left = length; left > 0 && goes_on(hunt);) {
    const int phase = 1 + pick(&swarm->random, 16 << pick(&swarm->random, 6));
    draw_odds(swarm, left == length);
    run_phase(hunt, phase < left ? phase : left);
    left -= phase;
  }
  drain(hunt);
  run_counting_rules(hunt->stepper);
  hunt->steps += hunt->steps == steps;
  hunt->runs++;
  hunt->limited_runs += hunt->limited_steps > limited_steps;
}

static void report_failure(Hunt *hunt, SearchResult *result) {
  /* What is shrunk to a suspect might be no trap, so a livelock has been shrunk already. */
  if (hunt->found != hunt->model->livelock || hunt->found == FOUND_MARKED)
    shrink_run(hunt->stepper, hunt->found, &hunt->run);
  result->outcome = SEARCH_FOUND;
  result->property = hunt->found;
  restart(hunt->stepper);
  EACH (i, hunt->run.count) {
    if (try_step(hunt->stepper, hunt->run.steps[i]) == STEP_FAILED) break;
    Move move = move_of(hunt->stepper, hunt->run.steps[i]);
    move.rule = &result->plain->rules.items[move.rule->id];
    PUSH(result->counterexample.moves, move);
  }
}

const Check *make_runs(Hunter *hunter, const Search *search, SearchResult *result,
                       bool (*may_grow)(const Search *, const SearchResult *, const Check *limit)) {
  const double start = now_seconds();
  const Model *const model = result->reduced = hunter->layout->model;
  result->cause = "the model has too many steps";
  if (!hunter->stepper) return NULL;
  const uint64_t *const counts = begin_runs(hunter->stepper);
  hunter->swarm.random = (Random){search->sampling.seed};
  hunter->swarm.random.state = random_below(&hunter->swarm.random, UINT64_MAX);
  Hunt hunt = {.hunter = hunter,
               .stepper = hunter->stepper,
               .model = model,
               .search = search,
               .run.steps = hunter->steps,
               .found = NOTHING};
  bool grows = false;
  while (hunt.found == NOTHING && hunt.steps < search->sampling.steps && !grows && !stop_cause()) {
    run_once(&hunt);
    grows = hunt.limited_runs >= FREQUENT && hunt.limited_runs * FREQUENT >= hunt.runs &&
            may_grow(search, result, hunt.limit);
  }
  interner_free(&hunt.marked);
  result->figures = (SearchFigures){.states = hunt.steps,
                                    .transitions = hunt.steps,
                                    .state_bits = state_bits(hunter->layout),
                                    .seconds = now_seconds() - start,
                                    .compile_seconds = hunter->seconds,
                                    .counts = model->counter_count ? counts : NULL};
  if (hunt.found != NOTHING) {
    report_failure(&hunt, result);
    return NULL;
  }
  result->met_state_limit = hunt.steps >= search->sampling.steps;
  result->cause = result->met_state_limit ? "only random runs were made" : stop_cause();
  return grows || hunt.limited_steps > hunt.steps / 4 * 3 ? hunt.limit : NULL;
}
