/* A model with every loop, quantifier and rule instance written out, as flow graphs over one array
   of numbers: a state's elements, and then the temporaries. */
#pragma once

#include "verify/proof/certificate.h"

typedef int32_t Element;
typedef struct Flow Flow;

typedef struct {
  const Rule *rule;
  int instance;
  const Flow *guard, *body;
} FlowStep;

typedef struct {
  const Flow *initial, *outstanding;
  const Flow *invariants; /* Fails at the first that is false. */
  LIST(FlowStep) steps;
  int state_elements, elements;
} Flows;

/* Keeps the set's variables and leaves out the others. Returns why that would change the model's
   behaviour, or NULL. Exits with status 2 if the model is too large to write out. */
const char *write_out(const Model *model, const CertifiedSet *set, Flows *flows);

/* The value of an element that a state has forgotten. No variable can hold it. */
enum { UNKNOWN = INT32_MAX };

typedef struct {
  const Check *failed; /* Or NULL. A condition that is false fails too. */
  int needed;          /* If not -1, the run stopped at this element, which is UNKNOWN. */
} FlowEnd;

FlowEnd flow_run(const Flow *flow, Element *elements);
