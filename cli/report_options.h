/* How `check` and `hunt` give their report. */
#pragma once

#include "cli/arguments.h"
#include "verify/survey/survey.h"

extern const Flag report_flags[];

/* Refuses a trace that could not be saved, before the work is done. */
void check_report_options(const Arguments *arguments);
Observer observer_for(const Arguments *arguments);
/* Prints the report and saves its trace. */
ExitStatus give_report(const Report *report, const Arguments *arguments);
