/* The result of `protocheck run`. */
#pragma once

#include "report/style.h"
#include "verify/script/run.h"

void print_run(const ScriptRun *run, OutputStyle style);
