/* What of a protocol's text can run. Whatever is inferred from a file rests on this, so that text
   which never runs changes no verdict. It errs on one side only: what it leaves out cannot run. */
#pragma once

#include "gen/dsl/size.h"

typedef struct {
  Mask states, phases; /* That one of its lines may be in. */
  Mask arriving;       /* The events that may happen to it. */
  Mask senders;        /* A bit for each controller that may send to it. */
  Mask served;         /* The events of its cells that can run. */
  bool completes_late; /* As in Controller. */
} ControllerReach;

typedef struct Reach {
  ControllerReach controllers[MAX_CONTROLLERS];
  bool *cells;                  /* By id: whether it can run. */
  Variables written;            /* Fields. */
  LIST(const Record *) records; /* Those that are used. */
  bool knows_words;             /* As in Protocol. */
} Reach;

/* With no size, what can run at some size. The protocol has no errors. */
const Reach *find_reach(const Protocol *protocol, const Size *size);
