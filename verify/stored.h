/* What stored files have in common: a protocol's sources, and a size. */
#pragma once

#include "base/json.h"
#include "gen/dsl/size.h"

/* Some programs write every number as 1.0. This turns those within `json` back into integers. */
void restore_integers(json_t *json);

/* A protocol's files as JSON, and back; false if malformed. */
json_t *sources_json(const Protocol *protocol);
bool sources_from_json(const json_t *json, Sources *sources);

typedef enum { NOTHING_EDITED, BUNDLED_EDITED, OWN_EDITED } Edit;

/* How a protocol differs from a saved copy. Another bundled protocol counts as OWN_EDITED, so that
   no copy passes for a namesake. `present` is the main file, which need not compile. */
Edit edit_since(const Sources *saved, const Source *present);

/* The main file that a stored file's name for its protocol leads to; NULL if it is not here. */
const Source *present_source(const char *name);

/* A size as JSON, and back. The way back returns what is wrong with it, or NULL. */
json_t *size_json(const Protocol *protocol, const Size *size);
const char *size_from_json(const Protocol *protocol, const json_t *json, Size *size);
/* That refuses a size that stands for any number of caches, and this refuses every other. */
const char *any_size_from_json(const Protocol *protocol, const json_t *json, Size *size);
