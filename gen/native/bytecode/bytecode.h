/* The quick tier: an explorer (gen/native/explorer.h) that interprets instructions, and so starts
   within milliseconds. It makes the successors of the compiled one, in the same order. */
#pragma once

#include "gen/native/explorer.h"
#include "gen/native/layout.h"

const Explorer *bytecode_explorer(const Layout *layout);
