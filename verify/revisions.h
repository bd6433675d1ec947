/* Which corrections a stored file has missed. The lowering and each monitor have a revision, which
   every stored file records; docs/architecture.md says how to add one. */
#pragma once

#include "base/json.h"
#include "properties/plan.h"

typedef enum {
  PART_LOWERING,
  PART_SWMR,
  PART_DATA_VALUE,
  PART_ORDERING,
  PART_COUNT,
} RevisedPart;

typedef struct {
  int of[PART_COUNT];
} Revisions;

/* Those of this release. */
json_t *revisions_json(void);
/* NULL stands for the first release, which recorded none. Returns what is wrong, or NULL. */
const char *revisions_from_json(const json_t *json, Revisions *revisions);

/* Each says what was corrected since `then`, or gives NULL if nothing was that matters here. */
const char *lowering_correction(Revisions then, const Model *model);
const char *monitor_correction(Revisions then, const char *property, const Size *size);
const char *plan_correction(Revisions then, const SearchPlan *plan, const Size *size);

/* The protocol that a certificate made `then` is checked against. Signed types were once smaller.
   A proof shows that no number leaves its range, so it holds for the larger ranges too. */
const Protocol *as_proved(Revisions then, const Protocol *protocol);
