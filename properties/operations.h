/* Operations that a protocol cannot tell apart. */
#pragma once

#include "gen/dsl/protocol.h"

/* Whether both run the same code in every state, at caches of this kind or (NULL) of any. */
bool treated_alike(const Protocol *protocol, const Controller *kind, Operation first,
                   Operation second);
