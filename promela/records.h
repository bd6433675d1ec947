/* The state in Promela. It has no arrays of arrays, and packs bits only within a record, so the
   variables that have the same dimensions share a record: cache[c].addr[a].v_l1_state. */
#pragma once

#include "peer/printer.h"

void declare_records(Printer *printer);
const char *record_reference(Printer *printer, const Expr *reference);
