#include "verify/proof/claims.h"

#include "verify/check/unchecked.h"

#include <string.h>

void add_draining(Job *job) {
  Strings properties = STRINGS("deadlock");
  if (!size_is_any(job->protocol, &job->size)) PUSH(properties, "livelock");
  EACH_ITEM (const char *, name, job->properties)
    if (!equal(name, "protocol")) add_unique(&properties, name);
  job->properties = properties;
}

void void_claim(Proof *proof, const char *property, const char *reason) {
  PUSH(proof->properties,
       (PropertyReport){.name = property, .verdict = VERDICT_INCOMPLETE, .reason = reason});
}

void skip_livelock(Proof *proof, const char *reason) {
  PUSH(proof->job.properties, "livelock");
  PUSH(proof->properties,
       (PropertyReport){.name = "livelock", .verdict = VERDICT_SKIPPED, .reason = reason});
}

static PropertyReport claim_of(const Proof *proof, const char *name) {
  const char *const skipped = skip_reason(proof->job.protocol, &proof->job.size, name);
  if (skipped) return (PropertyReport){.name = name, .verdict = VERDICT_SKIPPED, .reason = skipped};
  EACH_REF (const PropertyReport *, property, proof->properties)
    if (equal(property->name, name)) return *property;
  EACH (i, proof->parts.count)
    if (equal(name, "protocol") || index_of(&proof->parts.items[i].plan.properties, name) >= 0)
      return (PropertyReport){.name = name, .verdict = VERDICT_HOLDS};
  return (PropertyReport){.name = name};
}

static void list_unchecked(Proof *proof) {
  EACH_REF (const PropertyReport *, property, proof->properties) {
    if (property->reason)
      PUSH(proof->unchecked,
           format("%s, which %s", property->name,
                  property->verdict == VERDICT_SKIPPED ? "was skipped" : "must be proved again"));
    if (!equal(property->name, "ordering") || property->reason) continue;
    PUSH(proof->unchecked, "whether an acquire ever synchronises across caches, without which "
                           "ordering is vacuous; the default check tells");
    PUSH(proof->unchecked, "ordering under the programs that `protocheck check --any-use` adds");
  }
  /* The check's own line on --any-use would pass it off as an option of prove. */
  Job job = proof->job;
  job.any_use = true;
  const Strings others = unchecked_by(&job);
  EACH (i, others.count) PUSH(proof->unchecked, others.items[i]);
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
