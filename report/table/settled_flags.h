/* Which flags follow from a line's stable state, such as that a line in I is never dirty. A flag is
   a bool field of a line. */
#pragma once

#include "gen/dsl/protocol.h"

typedef struct {
  const Variable *flag;
  Mask always, never; /* States in which it is so, whenever the line is not busy. */
} SettledFlag;

typedef LIST(SettledFlag) SettledFlags;

/* They hold at every size. Some may be missed, and all are if the cells are too intricate. */
SettledFlags settled_flags(const Protocol *protocol, const Controller *controller);
