/* The buffers with which one thread calls an explorer outside a search, as for a single run. */
#pragma once

#include "gen/native/explorer.h"
#include "gen/native/layout.h"

/* For up to so many states at a time, with the layout's present inputs. The caller frees it. */
Expansion *new_expansion(const Explorer *explorer, const Layout *layout, uint32_t states);
