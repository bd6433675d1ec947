/* What a verdict does not cover. Each line completes "Not checked: ". */
#pragma once

#include "verify/check/result.h"

/* What the searches of a job leave out, even if all of them end. */
Strings unchecked_by(const Job *job);
/* The part of that which is about properties that it does not name. */
void add_unasked_properties(const Job *job, Strings *unchecked);
/* Adds the properties that were skipped or cut short. */
void add_open_properties(Report *report);
