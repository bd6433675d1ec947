/* Spares the solver a proof for each renaming of the caches. */
#pragma once

#include "verify/proof/views/encoding.h"

/* Whether the caches from `first` on are in order: those that the quantifiers of `leading` (which
   may be NULL) single out come first, and then those that pointers name, in the order in which the
   encoder has read those. Some renaming of those caches makes this true of any state, since a cache
   takes its keys with it. The free bounds of `leading` must name no cache from `first` on. */
Wire caches_are_sorted(const Encoder *encoder, const Wire *state, int first, const Expr *leading);
