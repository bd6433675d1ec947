#include "verify/proof/claims.h"

#include <string.h>

void add_draining(Job *job) {
  Strings properties = {0};
  PUSH(properties, "deadlock");
  PUSH(properties, "livelock");
  EACH (i, job->properties.count) {
    const char *const name = job->properties.items[i];
    if (!equal(name, "protocol") && index_of(&properties, name) < 0) PUSH(properties, name);
  }
  job->properties = properties;
}

void void_claim(Proof *proof, const char *property, const char *reason) {
  PUSH(proof->properties,
       (PropertyReport){.name = property, .verdict = VERDICT_INCOMPLETE, .reason = reason});
}

static PropertyReport claim_of(const Proof *proof, const char *name) {
  const char *const skipped = skip_reason(proof->job.protocol, &proof->job.size, name);
  if (skipped) return (PropertyReport){.name = name, .verdict = VERDICT_SKIPPED, .reason = skipped};
  EACH (i, proof->properties.count)
    if (equal(proof->properties.items[i].name, name)) return proof->properties.items[i];
  EACH (i, proof->parts.count)
    if (equal(name, "protocol") || index_of(&proof->parts.items[i].plan.properties, name) >= 0)
      return (PropertyReport){.name = name, .verdict = VERDICT_HOLDS};
  return (PropertyReport){.name = name};
}

static void list_unchecked(Proof *proof) {
  const Job *const job = &proof->job;
  EACH (i, proof->properties.count) {
    const PropertyReport *const property = &proof->properties.items[i];
    if (property->reason)
      PUSH(proof->unchecked, format("%s, since %s", property->name, property->reason));
  }
  EACH (i, job->protocol->claims.count)
    if (index_of(&job->properties, job->protocol->claims.items[i]) < 0)
      PUSH(proof->unchecked, format("%s, which is claimed", job->protocol->claims.items[i]));
  if (job->protocol->memory_model)
    PUSH(proof->unchecked, format("the memory model %s, which `protocheck litmus` tests",
                                  job->protocol->memory_model));
  PUSH(proof->unchecked, "any other size");
}

void list_claims(Proof *proof) {
  const Proof voided = *proof;
  int counts[VERDICT_COUNT] = {0};
  memset(&proof->properties, 0, sizeof proof->properties);
  EACH (i, proof->job.properties.count)
    PUSH(proof->properties, claim_of(&voided, proof->job.properties.items[i]));
  PUSH(proof->properties, claim_of(&voided, "protocol"));
  EACH (i, proof->properties.count) counts[proof->properties.items[i].verdict]++;
  proof->verdict = overall_verdict(counts);
  list_unchecked(proof);
}
