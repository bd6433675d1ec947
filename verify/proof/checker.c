#include "verify/proof/checker.h"

#include "base/stop.h"
#include "verify/proof/state_codec.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { CHUNK_STATES = 1024 };

typedef enum {
  NO_FLAW,
  NO_STATE,
  CHECK_FAILS,
  NOT_CLOSED,
  FORGETS_TOO_MUCH,
  WRONG_DISTANCE
} FlawKind;

typedef struct {
  FlawKind kind;
  size_t state;
  const FlowStep *step; /* NULL if the state itself is at fault. */
  const Check *check;
  uint64_t distance; /* The right one; above UINT32_MAX if there is none. */
} Flaw;

typedef struct Worker Worker;

typedef struct {
  const CertifiedSet *set;
  Flows flows;
  StateCodec codec;
  uint32_t *slots; /* A hash table of positions plus one. States are compared in full. */
  size_t slot_mask;
  Flaw (*task)(Worker *worker, size_t state);
  atomic_size_t next_state;
  atomic_bool flawed;
} Checker;

struct Worker {
  Checker *checker;
  Element *state, *successor;
  uint8_t *bytes;
  uint64_t transitions;
  Flaw flaw;
  pthread_t thread;
};

/* The slot that holds these bytes, or else an empty one. */
static uint32_t *slot_of(const Checker *checker, const uint8_t *bytes) {
  const CertifiedSet *const set = checker->set;
  for (size_t at = XXH3_64bits(bytes, set->state_bytes);; at++) {
    uint32_t *const slot = &checker->slots[at & checker->slot_mask];
    if (!*slot || memcmp(record_at(set, *slot - 1), bytes, set->state_bytes) == 0) return slot;
  }
}

/* The position of the successor plus one, or 0. */
static uint32_t find_successor(const Worker *worker) {
  encode_canonical(&worker->checker->codec, worker->successor, worker->bytes);
  return *slot_of(worker->checker, worker->bytes);
}

static Flaw make_canonical(Worker *worker, size_t state) {
  const Checker *const checker = worker->checker;
  uint8_t *const record = record_at(checker->set, state);
  if (!decode_state(&checker->codec, record, worker->state))
    return (Flaw){.kind = NO_STATE, .state = state};
  forget_elements(&checker->codec, worker->state, 0);
  encode_canonical(&checker->codec, worker->state, record);
  return (Flaw){0};
}

/* What a condition or a step comes to. */
typedef struct {
  FlawKind flaw;
  /* 0 if the guard is false; else, for a step, the successor's position plus one. */
  uint32_t result;
  const Check *check; /* What made the guard false, or failed in the body. */
} Outcome;

/* Runs as far as the known elements allow; sets `needed` if that is not to the end. */
static Outcome attempt(Worker *worker, const FlowStep *step, int *needed) {
  const Checker *const checker = worker->checker;
  FlowEnd end = flow_run(step->guard, worker->state);
  *needed = end.needed;
  if (end.needed >= 0 || end.failed || !step->rule)
    return (Outcome){.result = !end.failed, .check = end.failed};
  memcpy(worker->successor, worker->state, (size_t)checker->codec.elements * sizeof(Element));
  end = flow_run(step->body, worker->successor);
  *needed = end.needed;
  if (end.needed >= 0 || end.failed) return (Outcome){.flaw = CHECK_FAILS, .check = end.failed};
  forget_elements(&checker->codec, worker->successor, 0);
  EACH_REF (const Forgettable *, forgettable, checker->codec.forgettables)
    if (worker->successor[forgettable->element] == UNKNOWN) *needed = forgettable->element;
  const uint32_t found = *needed < 0 ? find_successor(worker) : 0;
  return (Outcome){.flaw = found ? NO_FLAW : NOT_CLOSED, .result = found};
}

/* A forgotten element that is needed is tried with each of its values, and all must agree. A step
   with no rule stands for a condition. */
static Outcome outcome_of(Worker *worker, const FlowStep *step) {
  int needed = -1;
  Outcome outcome = attempt(worker, step, &needed);
  if (needed < 0) return outcome;
  if (needed >= worker->checker->codec.elements || worker->state[needed] != UNKNOWN)
    internal_error("the checker needs an element that was not forgotten");
  EACH (value, worker->checker->codec.limits[needed]) {
    worker->state[needed] = (Element)value;
    const Outcome next = outcome_of(worker, step);
    const bool differs = value > 0 && !next.flaw && next.result != outcome.result;
    outcome = differs ? (Outcome){.flaw = FORGETS_TOO_MUCH} : next;
    if (outcome.flaw || interrupted) break;
  }
  worker->state[needed] = UNKNOWN;
  return outcome;
}

/* The proof obligations of one state. */
static Flaw check_state(Worker *worker, size_t state) {
  const Checker *const checker = worker->checker;
  const Flows *const flows = &checker->flows;
  decode_state(&checker->codec, record_at(checker->set, state), worker->state);
  forget_elements(&checker->codec, worker->state, UNKNOWN);
  const Outcome safe = outcome_of(worker, &(FlowStep){.guard = flows->invariants});
  if (!safe.result)
    return (Flaw){.kind = safe.flaw ? safe.flaw : CHECK_FAILS, .state = state, .check = safe.check};
  const Outcome working = outcome_of(worker, &(FlowStep){.guard = flows->outstanding});
  if (working.flaw) return (Flaw){.kind = working.flaw, .state = state};
  uint64_t distance = working.result ? UINT64_MAX : 0, taken = 0;
  EACH_REF (const FlowStep *, step, flows->steps) {
    /* Most guards are plainly false. */
    if (flow_run(step->guard, worker->state).failed) continue;
    const Outcome outcome = outcome_of(worker, step);
    if (outcome.flaw)
      return (Flaw){.kind = outcome.flaw, .state = state, .step = step, .check = outcome.check};
    if (!outcome.result || outcome.result - 1 == state) continue;
    taken++;
    const uint64_t through = (uint64_t)distance_at(checker->set, outcome.result - 1) + 1;
    if (!step->rule->voluntary && through < distance) distance = through;
  }
  worker->transitions += taken;
  return (Flaw){.kind = distance == distance_at(checker->set, state) ? NO_FLAW : WRONG_DISTANCE,
                .state = state,
                .distance = distance};
}

/* Chunks are taken in order and each is worked through, so the first flaw is always found. */
static void *work(void *argument) {
  Worker *const worker = argument;
  Checker *const checker = worker->checker;
  const size_t count = checker->set->count;
  while (!checker->flawed && !stop_cause()) {
    const size_t first = atomic_fetch_add(&checker->next_state, CHUNK_STATES);
    if (first >= count) break;
    for (size_t state = first; state < first + CHUNK_STATES && state < count && !interrupted;
         state++) {
      const Flaw flaw = checker->task(worker, state);
      if (!flaw.kind) continue;
      worker->flaw = flaw;
      checker->flawed = true;
      break;
    }
  }
  return NULL;
}

static Flaw for_all_states(Worker *workers, int jobs, Flaw (*task)(Worker *, size_t)) {
  workers->checker->task = task;
  workers->checker->next_state = 0;
  /* Threads that cannot be started leave their share to the others. */
  int started = 1;
  while (started < jobs &&
         pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0)
    started++;
  work(workers);
  Flaw first = workers->flaw;
  for (int i = 1; i < started; i++) {
    if (pthread_join(workers[i].thread, NULL) != 0) internal_error("a thread is lost");
    const Flaw flaw = workers[i].flaw;
    if (flaw.kind && (!first.kind || flaw.state < first.state)) first = flaw;
  }
  stop_if_asked();
  return first;
}

static const char *step_text(const FlowStep *step) {
  int arguments[MAX_PARAMETERS];
  rule_arguments(step->rule, step->instance, arguments);
  Text text = {0};
  text_printf(&text, "\"%s\"", printable(step->rule->name));
  EACH (i, step->rule->parameter_count)
    text_printf(&text, "%s %s %d", i ? "," : " with", step->rule->parameters[i]->name,
                arguments[i]);
  return text_string(&text);
}

static const char *flaw_text(const Model *model, const CertifiedSet *set, Flaw flaw) {
  const char *const state = format("state %s", grouped(flaw.state + 1));
  const char *const subject =
      flaw.step ? format("the step %s from %s", step_text(flaw.step), state) : state;
  switch (flaw.kind) {
  case NO_FLAW: return NULL;
  case NO_STATE: return format("%s has a value outside its variable's range", state);
  case NOT_CLOSED: return format("%s leads to a state that is missing", subject);
  case FORGETS_TOO_MUCH: return format("%s depends on a field that it forgets", subject);
  case CHECK_FAILS:
    return flaw.check->property == PROPERTY_LIMIT
               ? format("%s meets a bound of the model, such as a full channel", subject)
               : format("%s violates %s", subject, model->properties.items[flaw.check->property]);
  default:
    return flaw.distance > UINT32_MAX
               ? format("%s has work outstanding, and no step that is not voluntary helps", state)
               : format("%s has the distance %u, but its work and its successors make it %u", state,
                        distance_at(set, flaw.state), (uint32_t)flaw.distance);
  }
}

static const char *fill_table(const Checker *checker) {
  for (size_t state = 0; state < checker->set->count; state++) {
    if (state % CHUNK_STATES == 0) stop_if_asked();
    uint32_t *const slot = slot_of(checker, record_at(checker->set, state));
    if (*slot) return format("state %s repeats state %s", grouped(state + 1), grouped(*slot));
    *slot = (uint32_t)state + 1;
  }
  return NULL;
}

static const char *check_all(const Model *model, Worker *workers, int jobs) {
  const Checker *const checker = workers->checker;
  const char *problem =
      flaw_text(model, checker->set, for_all_states(workers, jobs, make_canonical));
  if (!problem) problem = fill_table(checker);
  if (problem) return problem;
  /* No step has run yet, so `successor` is still all zeros. */
  const bool starts = !flow_run(checker->flows.initial, workers->successor).failed;
  forget_elements(&checker->codec, workers->successor, 0);
  if (!starts || !find_successor(workers)) return "the initial state is missing";
  return flaw_text(model, checker->set, for_all_states(workers, jobs, check_state));
}

/* With room after it, so that no two threads write to one cache line. */
static void *private_array(size_t count, size_t size) {
  enum { PADDING = 128 };
  return arena_alloc(count + PADDING, size);
}

Checked check_state_set(const Model *model, const CertifiedSet *set, int jobs) {
  if ((set->permutes_caches && !model->caches->symmetric) ||
      (set->permutes_addresses && !model->addresses->symmetric))
    return (Checked){.refutation = "it rests on a symmetry that the protocol does not have"};
  if (!permutations_fit(model, set))
    return (Checked){.refutation = "its symmetry has more permutations than a certificate may"};
  Checker checker = {.set = set, .codec = make_codec(model, set), .slot_mask = 1};
  Checked checked = {.refutation = write_out(model, set, &checker.flows)};
  if (checked.refutation) return checked;
  while (checker.slot_mask < 2 * set->count) checker.slot_mask = 2 * checker.slot_mask + 1;
  checker.slots = heap_zeroed(checker.slot_mask + 1, sizeof *checker.slots);
  Worker *const workers = NEW_ARRAY(Worker, jobs);
  const size_t elements = (size_t)checker.flows.elements;
  EACH (i, jobs)
    workers[i] = (Worker){.checker = &checker,
                          .state = private_array(elements, sizeof(Element)),
                          .successor = private_array(elements, sizeof(Element)),
                          .bytes = private_array(set->state_bytes, 1)};
  checked.refutation = check_all(model, workers, jobs);
  free(checker.slots);
  EACH (i, jobs) checked.transitions += workers[i].transitions;
  for (size_t state = 0; state < set->count; state++)
    if (distance_at(set, state) > checked.longest_distance)
      checked.longest_distance = distance_at(set, state);
  return checked;
}
