/* Ties a protocol or a model to the revisions of verify/revisions.h. */
#pragma once

/* A construct whose lowering was corrected, and the revision that did it. A file that was stored
   before then may be of another model. */
typedef struct {
  int revision; /* 0 if there is none. */
  const char *construct;
} Correction;

/* The latest one counts. */
static inline void note_correction(Correction *known, int revision, const char *construct) {
  if (revision >= known->revision) *known = (Correction){revision, construct};
}
