/* A model as a loaded explorer. It can be searched many times, with other input tables. */
#pragma once

#include "engine/explicit/tiers.h"
#include "gen/reduce/reduce.h"

typedef struct {
  const Model *plain;
  const Layout *layout;     /* Its model is the reduced one. */
  const Explorer *explorer; /* NULL if the run had to stop first. */
  Upgrade *upgrade;         /* For TIER_AUTOMATIC. */
  uint64_t fingerprint;     /* See layout_fingerprint. */
  double compile_seconds;   /* Before a search could start. */
} Native;

Native build_native(const Model *plain, Reductions reductions, Tier tier);
/* `request` with the explorer, its present inputs, and all the flags of its properties. */
ExploreRequest native_request(const Native *native, ExploreRequest request);
/* The position of the property that a search found, PROPERTY_LIMIT, or -1 for a marked state. */
int found_property(const ExploreResult *result);

/* Names a model with its present inputs. */
uint64_t model_hash(const Layout *layout, uint64_t fingerprint);
/* Differs for any two searches that cannot share states or a checkpoint. */
uint64_t search_hash(const Native *native, const ExploreRequest *request);
/* Whether every rank has its explorer. All ranks call this before each search that they share. */
bool all_ranks_ready(const Native *native, const ExploreRequest *request);
