/* Runs a model one chosen step at a time, on one state, with no symmetry. An explorer runs every
   enabled step; this evaluates only guards, and then one body. */
#pragma once

#include "gen/native/explorer.h"
#include "gen/native/layout.h"

/* The position of a rule in the upper half, and its arguments as bit fields in the lower. */
typedef uint64_t Step;

typedef struct {
  uint8_t shift;
  uint32_t mask; /* 0 if the rule has no such parameter, or it has one value. */
} StepField;

typedef struct {
  StepField arguments[MAX_PARAMETERS];
  StepField cache, thread, address; /* At a home, the cache is the sender. */
} StepFields;

typedef struct {
  const Layout *layout;
  const StepFields *fields; /* For each rule. */
  int actors;               /* The caches, and one more for all else if that has voluntary rules. */
  uint64_t *state;          /* As the layout has it. */
  uint64_t *before;         /* The state before the last step that was tried. */
  const struct Routine *routines;
  struct Machine *machine;
} Stepper;

/* Valid until the next list is made. */
typedef struct {
  const Step *items;
  int count;
} Enabled;

typedef enum { STEP_DISABLED, STEP_IDLE, STEP_TAKEN, STEP_FAILED } StepResult;

/* NULL if the rules have too many instances. */
Stepper *new_stepper(const Layout *layout, bool jit);
/* Reads the present tables of the inputs, and returns new counters. It must precede any run. */
const uint64_t *begin_runs(Stepper *stepper);
void restart(Stepper *stepper);
Enabled involuntary_steps(Stepper *stepper);
/* These leave out the rules that only count. */
Enabled voluntary_steps(Stepper *stepper, int actor);
void run_counting_rules(Stepper *stepper);
/* Only STEP_TAKEN changes the state. */
StepResult try_step(Stepper *stepper, Step step);
/* After STEP_FAILED. */
const Check *failed_check(const Stepper *stepper);
/* A hash of the counters that the last step passed, and of what its counts of members came to. */
uint32_t step_signature(const Stepper *stepper);
/* FLAG_MARKED, and the properties whose invariants fail. */
uint32_t state_flags(Stepper *stepper);
bool has_outstanding_work(Stepper *stepper);
/* With a rule of the layout's model. */
Move move_of(const Stepper *stepper, Step step);

static inline int rule_of(Step step) { return (int)(step >> 32); }
static inline int field_of(Step step, StepField field) {
  return (int)(step >> field.shift & field.mask);
}
