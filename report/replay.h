/* Whether a saved trace was confirmed. */
#pragma once

#include "report/style.h"
#include "verify/replay/replay.h"

void print_replay(const Replay *replayed, OutputStyle style);
