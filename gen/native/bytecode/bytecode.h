/* An explorer (gen/native/explorer.h) that needs no compiler, and so starts within milliseconds. It
   makes the successors of the compiled one, in the same order. */
#pragma once

#include "gen/native/explorer.h"
#include "gen/native/layout.h"

typedef struct {
  bool jit;    /* Run machine code where that is possible, rather than interpret. */
  bool rolled; /* Unroll no loop, as happens anyway once a program is long. */
} BytecodeOptions;

const Explorer *bytecode_explorer(const Layout *layout, BytecodeOptions options);
