/* Small faults, as edits to a protocol's source. docs/mutation.md lists the kinds. */
#pragma once

#include "gen/dsl/protocol.h"

typedef enum {
  FAULT_SEND,
  FAULT_WAIT,
  FAULT_CALL,
  FAULT_DATA,
  FAULT_FIELD,
  FAULT_ACTION,
  FAULT_DROP_NEXT,
  FAULT_CHANGE_NEXT,
  FAULT_GUARD,
  /* These are numbered after all of the above, whose numbers scripts rely on. */
  FAULT_SWAP,
  FAULT_EMPTY_CELL,
  FAULT_ONE_ROUND,
  FAULT_DESTINATION,
  FAULT_KINDS,
} FaultKind;

typedef struct {
  FaultKind kind;
  Place place; /* What it replaces. */
  const char *replacement;
  const char *description; /* Such as "drop send(l2, GetV);". */
} Fault;

typedef LIST(Fault) Faults;

/* Such as "drop-send". */
const char *fault_kind_name(FaultKind kind);
/* In the cells that are in force and the functions that they call, each group in the order of the
 * source. */
Faults find_faults(const Protocol *protocol);
/* NULL if the result has errors. Its lines keep their numbers. */
const Protocol *with_fault(const Protocol *protocol, const Fault *fault, Diagnostics *diagnostics);
