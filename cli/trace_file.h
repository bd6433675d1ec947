/* Saved traces. docs/command-line.md describes the JSON form, which `replay` reads. */
#pragma once

#include "report/report.h"

/* Exits with status 2 unless the path has a known ending and its folder exists. */
void check_trace_path(const char *path);
/* `setup` has the fields from which `replay` rebuilds the model; it is taken over. */
void save_trace(const char *path, const Trace *trace, json_t *setup);
/* The setup of a search under free-running threads. */
json_t *search_setup(const Protocol *protocol, const Size *size, const SearchPlan *plan);

/* A protocol's files as JSON, and back; false if malformed. */
json_t *sources_json(const Protocol *protocol);
bool sources_from_json(const json_t *json, Sources *sources);
/* The inverse of size_json. Returns what is wrong with it, or NULL. */
const char *size_from_json(const Protocol *protocol, const json_t *json, Size *size);

/* Each exits with status 2 if the file is malformed. */
json_t *read_trace_file(const char *path);
/* The protocol as it is now, or if it is gone or `as_saved`, as the file has it. */
const Protocol *saved_protocol(const char *path, const json_t *file, bool as_saved);
Model *saved_search_model(const char *path, const json_t *file, const Protocol *protocol,
                          const char **refutation);
/* Returns why the steps are not the model's, or NULL. */
const char *saved_counterexample(const char *path, const json_t *file, const Model *model,
                                 Counterexample *counterexample);
