/* Saving and resuming a search. A checkpoint is the search's levels, one file for each rank; the
   visited set is made again from them. A function that fails halts the search. */
#pragma once

#include "engine/explicit/journal.h"

typedef struct {
  Journal source, own;
  Run *run;
  const char *path; /* The file to write, or NULL. */
  Journal *target;  /* The source, if the search resumed from the file that it writes. */
  int lock;
  uint32_t saved_levels;
  double next_commit;
} Checkpoint;

/* A rank's file in the folder of one search. */
const char *checkpoint_file(const char *folder, uint32_t rank);
/* Whether two paths lead to one file or folder. */
bool same_file(const char *left, const char *right);

/* All ranks call this together. It restores the run's levels, or a finished search's result, and
   says which in the result. The checkpoint must be closed even if this fails. */
bool checkpoint_open(Checkpoint *checkpoint, Run *run, ExploreResult *result);
/* Writes the levels that are new, and commits if it is time. They are then read from the file. */
void checkpoint_save_levels(Checkpoint *checkpoint);
/* Records a finished search's result in place of its levels, or commits an unfinished one's. */
void checkpoint_close(Checkpoint *checkpoint, const ExploreResult *result);
