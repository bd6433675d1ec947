#include "base/audit.h"

#include <stdlib.h>
#include <string.h>

bool is_auditing(void) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  return true;
#else
  const char *const value = getenv("PROTOCHECK_AUDIT");
  return value && strcmp(value, "1") == 0;
#endif
}
