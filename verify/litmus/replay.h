/* Saved traces of litmus tests. The file carries the test, so that it replays anywhere. */
#pragma once

#include "base/json.h"
#include "litmus/run/trial.h"
#include "verify/trace/trace.h"

/* The fields that save_trace adds to the file. */
json_t *litmus_setup(const Trial *trial);
/* Such as "P0 on l1[0], P1 on l1[1]". */
const char *placement_text(const LitmusClient *litmus, const Placement *placement);
/* Ends a trace that reaches an outcome with what is wrong with that outcome. */
void conclude_litmus_trace(Trace *trace, const Trial *trial, const Datum *outcome);

bool is_litmus_trace(const json_t *file);
/* Replays the steps and judges their outcome afresh. NULL, with the reason, if that refutes the
   file, or if it `is_outdated` by a correction. Exits with status 2 if it is malformed. */
const Trace *replay_litmus(const char *path, const json_t *file, const Protocol *protocol,
                           const char **refutation, bool *is_outdated);
