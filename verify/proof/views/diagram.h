/* A set of views as a circuit. Each node becomes a choice between two earlier ones. */
#pragma once

#include "verify/proof/views/encoding.h"

/* For each of the set's bits, its wire in a cache's view of a state. */
Wire *view_wires(const Encoder *encoder, const ViewSet *set, const Wire *state, int cache);

/* These take such wires. */
Wire is_in_set(Circuit *circuit, const ViewSet *set, const Wire *view);
/* Whether `before` is in the set and `after` is not. */
Wire leaves_set(Circuit *circuit, const ViewSet *set, const Wire *before, const Wire *after);
