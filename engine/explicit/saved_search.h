/* Gives each search of a run its folder of checkpoints, and finds it again. */
#pragma once

#include "base/json.h"
#include "engine/explicit/native.h"

/* The engine knows a model only by its hash. Its caller knows where it came from. */
typedef struct Lineage {
  const char *origin; /* A JSON object, which is kept beside the checkpoint. */
  /* For a checkpoint of another model, with this origin or with none: if it was of this search,
     before an edit or correction of ours, which. Else NULL. */
  const char *(*why_outdated)(const struct Lineage *lineage, const Model *plain,
                              const json_t *origin);
  const void *context;
} Lineage;

/* Explores with the folders of the whole run in `request`. If the search's checkpoint is outdated,
   it stays as it is, and the search starts afresh beside it and sets `searched_again` to the
   reason. `lineage` may be NULL. */
ExploreResult saved_search(const Native *native, ExploreRequest request, const Lineage *lineage,
                           const char **searched_again);
