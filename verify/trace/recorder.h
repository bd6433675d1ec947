/* Takes moves on the unreduced model, and adds each to a trace in the protocol's words. */
#pragma once

#include "verify/trace/values.h"

typedef struct Recorder Recorder;

/* The moves change `state`, which is the trace's final state. */
Recorder *begin_recording(Trace *trace, Interpreter *interpreter, int *state);
/* For the move that was last found enabled. A failure is returned, and added to the conclusion. */
const Stmt *record_move(Recorder *recorder, Move move);
const ValueHistory *recorded_values(const Recorder *recorder);

/* Adds the words of a failure, with the bounds as the interpreter has left them. */
void conclude_with(Trace *trace, Interpreter *interpreter, const Stmt *failure, const int *state);
const char *check_words(const Check *check, const Strings *parts);
