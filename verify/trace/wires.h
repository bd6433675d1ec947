/* Reads the wires of a bus during a replay, into TraceMessage.wires. */
#pragma once

#include "verify/trace/values.h"

/* Start each step with zeros. */
typedef struct {
  TraceMessage *snooped; /* The latest. */
  bool unread;           /* The wires may differ from what it says. */
} WireWatch;

void wires_snooped(WireWatch *watch, TraceMessage *snooped);
/* Just before an assignment. */
void wires_assign(WireWatch *watch, Interpreter *interpreter, const Stmt *assignment,
                  const int *state);
/* Before each note and assignment, and after the step. */
void read_wires(WireWatch *watch, const ValueHistory *values, const Interpreter *interpreter);
