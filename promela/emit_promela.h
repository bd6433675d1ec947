/* A model as plain Promela: one process, and one indivisible step for each instance of a rule. */
#pragma once

#include "gen/model/model.h"

/* SPIN also stores the state before the step that sets up the initial one. */
enum { PROMELA_EXTRA_STATES = 1 };
/* With this macro defined, a model with the property livelock has a claim for it. */
#define PROMELA_LIVELOCK_SWITCH "LIVELOCK"

const char *emit_promela(const Model *model);
