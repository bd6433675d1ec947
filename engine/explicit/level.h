/* The levels of the breadth-first search. All ranks call these together; false means a halt. */
#pragma once

#include "engine/explicit/run.h"

/* Makes level 0. */
bool level_first(Run *run);
/* Expands the last level, and adds the next one, which may be empty. If a state has a watched
   flag, or `on_marked` asks for one, sets `found` instead. After a halt no level is added. */
bool level_next(Run *run);
