/* Checks what gen/model/model.h promises of a model, as far as that shows without running it. */
#pragma once

#include "gen/model/model.h"

/* The first promise that is broken, and where; or NULL. */
const char *model_fault(const Model *model);
/* If costly assertions are on (base/audit.h), a fault is an internal error. `stage` has made the
   model. */
void validate_model(const Model *model, const char *stage);
