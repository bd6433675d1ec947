#include "engine/hunt/runs.h"

#include "base/stop.h"
#include "engine/hunt/drain.h"
#include "engine/hunt/landmarks.h"
#include "engine/hunt/swarm.h"

#include <string.h>

enum {
  LONGEST_RUN = 2048,
  LONGEST_DRAIN = 2048,
  MOST_TRAP_STATES = 20000,
  MOST_REMEMBERED_MARKS = 1 << 16,
  COUNTING_PERIOD = 16,
  /* Whole runs that meet a limit are frequent from this many on, if they are one in this many. */
  FREQUENT = 8,
  MOST_BLOCKED_STEPS = 16,
  NOTHING = MARKED_STATE - 1
};

struct Hunter {
  Stepper *stepper;
  Swarm swarm;
  Landmarks *landmarks;
  Step *steps;
  uint64_t *packed;
};

typedef struct {
  Hunter *hunter;
  Stepper *stepper;
  const Model *model;
  const RunsRequest *request;
  Landmarks *landmarks; /* NULL for programs, which get too few steps to gain by them. */
  Run run;
  uint64_t steps, runs, resumed_steps;
  int found; /* A property, MARKED_STATE or NOTHING. */
  bool run_ends;
  Interner marked;
  const Check *limit; /* The last that was met. */
  uint64_t limited_steps, limited_runs, suspects;
  int blocked_steps; /* In a row. */
} Hunt;

Hunter *new_hunter(const Layout *layout, Tier tier) {
  Stepper *const stepper = new_stepper(layout, tier != TIER_BYTECODE);
  if (!stepper) return NULL;
  return NEW_WITH(Hunter, .stepper = stepper, .swarm = new_swarm(stepper),
                  .landmarks = new_landmarks(stepper),
                  .steps = NEW_ARRAY(Step, DEEPEST_LANDMARK + LONGEST_RUN + LONGEST_DRAIN),
                  .packed = NEW_ARRAY(uint64_t, layout->packed_words));
}

static bool goes_on(const Hunt *hunt) {
  return hunt->found == NOTHING && !hunt->run_ends && hunt->steps < hunt->request->steps;
}

static bool is_watched(const Hunt *hunt, int property) {
  return property != PROPERTY_PROTOCOL || !hunt->request->passes_failures;
}

/* A mark is as a rule a program's end, but more may be possible after it. */
static void show_marked(Hunt *hunt) {
  const RunsRequest *const request = hunt->request;
  const Layout *const layout = hunt->stepper->layout;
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
  if (request->on_marked(request->context, hunt->hunter->packed)) hunt->found = MARKED_STATE;
}

static void judge_state(Hunt *hunt) {
  const uint32_t flags = state_flags(hunt->stepper);
  if (!flags) return;
  for (int property = MAX_PROPERTIES - 1; property >= 0; property--)
    if (flags >> property & 1 && is_watched(hunt, property)) hunt->found = property;
  if (hunt->found == NOTHING && flags & FLAG_MARKED && hunt->request->on_marked) show_marked(hunt);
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
    if (hunt->landmarks) observe(hunt->landmarks, &hunt->run);
    judge_state(hunt);
    return;
  }
  discourage(&hunt->hunter->swarm, step);
  if (result == STEP_FAILED) judge_failure(hunt, step);
}

static bool seeks_livelock(const Hunt *hunt) {
  return hunt->model->livelock >= 0 && !hunt->request->passes_failures;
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

/* Three in five steps go to short runs from landmarks. Returns whether this is one. */
static bool start_run(Hunt *hunt) {
  hunt->blocked_steps = 0;
  hunt->run_ends = false;
  if (hunt->landmarks && hunt->resumed_steps * 5 < hunt->steps * 3 &&
      resume_at_landmark(hunt->landmarks, &hunt->hunter->swarm.random, &hunt->run))
    return true;
  hunt->run.count = 0;
  restart(hunt->stepper);
  if (hunt->landmarks) note_restart(hunt->landmarks);
  judge_state(hunt);
  return false;
}

static void run_once(Hunt *hunt) {
  Swarm *const swarm = &hunt->hunter->swarm;
  const uint64_t limited_steps = hunt->limited_steps, steps = hunt->steps;
  const bool resumes = start_run(hunt);
  /* A program should reach its end. */
  const int length = hunt->request->on_marked ? LONGEST_RUN / 2
                     : resumes                ? 16 << pick(&swarm->random, 3)
                                              : LONGEST_RUN >> pick(&swarm->random, 6);
  for (int left = length; left > 0 && goes_on(hunt);) {
    const int phase = 1 + pick(&swarm->random, 32 << pick(&swarm->random, 5));
    draw_odds(swarm, left == length);
    run_phase(hunt, phase < left ? phase : left);
    left -= phase;
  }
  drain(hunt);
  if (hunt->steps - steps < COUNTING_PERIOD) run_counting_rules(hunt->stepper);
  hunt->steps += hunt->steps == steps;
  if (resumes) {
    hunt->resumed_steps += hunt->steps - steps;
    return;
  }
  hunt->runs++;
  hunt->limited_runs += hunt->limited_steps > limited_steps;
}

static Moves shrunk_moves(Hunt *hunt) {
  /* What is shrunk to a suspect might be no trap, so a livelock has been shrunk already. */
  if (hunt->found != hunt->model->livelock || hunt->found == MARKED_STATE)
    shrink_run(hunt->stepper, hunt->found, &hunt->run);
  Moves moves = {0};
  restart(hunt->stepper);
  EACH (i, hunt->run.count)
    if (try_step(hunt->stepper, hunt->run.steps[i]) != STEP_FAILED)
      PUSH(moves, move_of(hunt->stepper, hunt->run.steps[i]));
  return moves;
}

RunsResult make_runs(Hunter *hunter, const RunsRequest *request) {
  RunsResult result = {.counts = begin_runs(hunter->stepper)};
  hunter->swarm.random = (Random){random_below(&(Random){request->seed}, UINT64_MAX)};
  Hunt hunt = {.hunter = hunter,
               .stepper = hunter->stepper,
               .model = hunter->stepper->layout->model,
               .request = request,
               .landmarks = request->on_marked ? NULL : hunter->landmarks,
               .run.steps = hunter->steps,
               .found = NOTHING};
  if (hunt.landmarks) open_landmarks(hunt.landmarks);
  bool grows = false;
  while (hunt.found == NOTHING && hunt.steps < request->steps && !grows && !stop_cause()) {
    run_once(&hunt);
    grows = hunt.limited_runs >= FREQUENT && hunt.limited_runs * FREQUENT >= hunt.runs &&
            request->may_grow(request->context, hunt.limit);
  }
  if (hunt.landmarks) close_landmarks(hunt.landmarks);
  interner_free(&hunt.marked);
  result.steps = hunt.steps;
  result.found = hunt.found != NOTHING;
  result.property = hunt.found;
  if (result.found)
    result.moves = shrunk_moves(&hunt);
  else if (grows || hunt.limited_steps * 4 > hunt.steps * 3)
    result.limit = hunt.limit;
  return result;
}
