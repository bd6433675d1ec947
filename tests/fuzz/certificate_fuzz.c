/* libFuzzer target: any bytes are refused, refuted or confirmed as a certificate. */
#include "tests/fuzz/survive.h"
#include "verify/proof/proof.h"

#include <stdlib.h>

static void check(const char *path) {
  const Proof proof = certify((CertifyRequest){.path = path, .as_saved = true, .jobs = 1});
  if (proof.verdict != VERDICT_HOLDS && !proof.reason) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  survive_reading(bytes, size, check);
  return 0;
}
