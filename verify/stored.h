/* What stored files have in common: a protocol's sources, and a size. */
#pragma once

#include "base/json.h"
#include "gen/dsl/size.h"

/* A protocol's files as JSON, and back; false if malformed. */
json_t *sources_json(const Protocol *protocol);
bool sources_from_json(const json_t *json, Sources *sources);
/* Likewise for a size. The way back returns what is wrong with it, or NULL. */
json_t *size_json(const Protocol *protocol, const Size *size);
const char *size_from_json(const Protocol *protocol, const json_t *json, Size *size);
