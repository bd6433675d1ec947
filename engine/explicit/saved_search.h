/* Gives each search of a run its folder of checkpoints, and finds it again. */
#pragma once

#include "base/json.h"
#include "engine/explicit/native.h"

/* A checkpoint that lies where this search's would, and is of another model. */
typedef struct {
  const json_t *origin; /* As in Lineage; NULL for the first release, which kept none. */
  bool same_flags;      /* It looked for as many properties, and for livelock or not. */
  uint64_t identity[2];
} OtherSearch;

bool was_search_of(const OtherSearch *other, const Model *plain, Reductions reductions);

/* The engine knows a model only by its hash. Its caller knows where it came from. */
typedef struct Lineage {
  const char *origin; /* A JSON object, which is kept beside the checkpoint. */
  /* If the other search was this one, before an edit or correction of ours: which. Else NULL. */
  const char *(*why_outdated)(const struct Lineage *lineage, const Model *plain,
                              const OtherSearch *other);
  const void *context;
} Lineage;

/* Explores with the folders of the whole run in `request`. If the search's checkpoint is outdated,
   it stays as it is, and the search starts afresh beside it and sets `searched_again` to the
   reason. `lineage` may be NULL. */
ExploreResult saved_search(const Native *native, ExploreRequest request, const Lineage *lineage,
                           const char **searched_again);
/* Whether a run's folder has a checkpoint of this model with its threads in their own order, as
   release 0.1.0 kept them. */
bool has_unpermuted_checkpoint(const char *folder, uint32_t rank, const Model *plain,
                               Reductions reductions);
