/* The small-model bound. */
#pragma once

#include "gen/views/views.h"

/* Fills in all but the model. */
void derive_bound(ViewModel *views);
