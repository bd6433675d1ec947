#include "engine/explicit/halt.h"

#include <stdarg.h>
#include <stdio.h>

bool halt_raise(Halt *halt, SearchOutcome outcome, const char *pattern, ...) {
  if (atomic_exchange(&halt->raised, true)) return false;
  halt->outcome = outcome;
  va_list arguments;
  va_start(arguments, pattern);
  vsnprintf(halt->cause, sizeof halt->cause, pattern, arguments);
  va_end(arguments);
  return false;
}
