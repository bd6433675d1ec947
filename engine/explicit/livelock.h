/* Finds the states from which involuntary steps cannot drain the outstanding work. */
#pragma once

#include "engine/explicit/run.h"

/* After a complete search that kept its levels. Sets `found` to a shallowest such state and `depth`
   to its level; if there is none, calls `on_distance`. False after a halt. */
bool livelock_check(Run *run, uint32_t *depth);
