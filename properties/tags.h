/* What the monitor for ordering knows of a value: a set of these marks. */
#pragma once

#include "gen/lower/client.h"

enum {
  /* One at most of these three, on a value that was written to the watched address. */
  TAG_LATEST = 1,
  TAG_EARLIER = 2,
  TAG_REPLACED = 4, /* The earlier one that a read-modify-write under way must read. */
  /* It was released by a thread that knew of the latest store, and tells whoever acquires it: */
  TAG_FOR_GPU = 8,  /* at GPU scope, */
  TAG_FOR_CTA = 16, /* or at any scope, on the releaser's cache. */

  TAGS_OF_WATCHED = TAG_LATEST | TAG_EARLIER | TAG_REPLACED,
  TAGS_OF_RELEASE = TAG_FOR_GPU | TAG_FOR_CTA,
  MOST_TAGS = 10,
};

/* The sets that can occur, numbered as the model's values. The first two are none and latest. */
typedef struct {
  int count;
  unsigned sets[MOST_TAGS];
  const char *names[MOST_TAGS];
} Tags;

/* Those made of the marks in `used`. `latest_is_released`: the watched address can be a flag. */
Tags make_tags(unsigned used, bool latest_is_released);
/* The value with just these marks, of those in use. */
const Expr *tagged(const Tags *tags, const System *system, unsigned marks);
/* Whether a value has any of the marks. */
const Expr *has_tag(const Tags *tags, const Expr *value, unsigned marks);
/* These change every value in the system. The first takes away the marks of releases, gives the
   latest value the mark `latest`, and makes all before it earlier. */
const Stmt *outdate_tags(const Tags *tags, const System *system, unsigned latest);
const Stmt *drop_tag(const Tags *tags, const System *system, unsigned mark);
