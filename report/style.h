/* How the user wants a result printed. */
#pragma once

#include <stdbool.h>

typedef struct {
  bool json;
  bool quiet; /* Only the verdicts. */
  bool verbose;
  bool colour;
} OutputStyle;
