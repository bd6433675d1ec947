/* Whether the order of two statements can matter. Swapping others would only make survivors. */
#pragma once

#include "gen/dsl/protocol.h"

/* False too where the other order is known not to compile. */
bool order_can_matter(const Protocol *protocol, const Node *first, const Node *second);
