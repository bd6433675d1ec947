#include "report/proof.h"

#include "report/check.h"
#include "verify/stored.h"

#include <stdio.h>

static const char *why_skipped(const Job *job, const char *property) {
  return skip_reason(job->protocol, &job->size, property);
}

static Strings trusted_parts(const Proof *proof) {
  Strings parts = {0};
  PUSH(parts, "the parser, and the lowering of tables, threads and monitors into a model");
  bool symmetry = false;
  EACH (i, proof->parts.count)
    symmetry |= proof->parts.items[i].permuted || proof->parts.items[i].plan.monitor;
  if (symmetry)
    PUSH(parts, "the lowering's judgement of whether caches and addresses are symmetric");
  PUSH(parts, proof->checked
                  ? "the checker"
                  : "the reductions, the generated code and the search, until `protocheck certify` "
                    "has checked the file");
  return parts;
}

static json_t *property_json(const char *name, const char *reason) {
  return json_pack("{s:s, s:s, s:s*}", "name", name, "verdict", reason ? "skipped" : "holds",
                   "reason", reason);
}

static json_t *proof_json(const Proof *proof) {
  const Job *const job = &proof->job;
  json_t *const properties = checked_json(json_array()), *const searches =
                                                             checked_json(json_array());
  EACH (i, job->properties.count)
    append_json(properties, property_json(job->properties.items[i],
                                          why_skipped(job, job->properties.items[i])));
  append_json(properties, property_json("protocol", NULL));
  EACH (i, proof->parts.count) {
    const ProofPart *const part = &proof->parts.items[i];
    append_json(searches,
                json_pack("{s:o, s:I, s:I, s:I, s:f, s:f}", "properties",
                          strings_json(&part->plan.properties), "states", (json_int_t)part->states,
                          "transitions", (json_int_t)part->transitions, "longest_distance",
                          (json_int_t)part->longest_distance, "seconds", part->seconds,
                          "omission_probability", 0.0));
  }
  const Strings trusted = trusted_parts(proof);
  return checked_json(json_pack(
      "{s:i, s:s, s:o, s:s, s:s, s:o, s:o, s:o}", "format", 1, "protocol",
      printable(job->protocol->name), "parameters", size_json(job->protocol, &job->size), "verdict",
      proof->checked ? "confirmed" : "holds", "certificate", printable(proof->path), "properties",
      properties, "searches", searches, "trusted", strings_json(&trusted)));
}

static void print_details(const Proof *proof) {
  const Job *const job = &proof->job;
  EACH (i, proof->parts.count) {
    const ProofPart *const part = &proof->parts.items[i];
    printf("Set for %s: %s states, %s transitions, at most %u steps from draining, %.2f s\n",
           plan_name(&part->plan), grouped(part->states), grouped(part->transitions),
           part->longest_distance, part->seconds);
  }
  printf(
      "\nProved, for runs of any length at this size and no other:\n"
      "  - Steps that are not voluntary can drain all work from every reachable state, so there\n"
      "    is no deadlock and no livelock. A thread may still starve while others keep running.\n");
  Strings others = {0};
  PUSH(others, "protocol");
  EACH (i, job->properties.count) {
    const char *const name = job->properties.items[i];
    if (!why_skipped(job, name) && !equal(name, "deadlock") && !equal(name, "livelock"))
      PUSH(others, name);
  }
  printf("  - No reachable state or step violates %s.\n", join(&others, ", "));
  EACH (i, job->properties.count)
    if (why_skipped(job, job->properties.items[i]))
      printf("Not proved: %s, since %s.\n", job->properties.items[i],
             why_skipped(job, job->properties.items[i]));
  if (job->protocol->memory_model)
    printf("Not proved: the memory model %s, which `protocheck litmus` tests.\n",
           job->protocol->memory_model);
  const Strings trusted = trusted_parts(proof);
  printf("Trusted:\n  - %s.\n\n", join(&trusted, ";\n  - "));
}

static void print_no_proof(const Proof *proof, OutputStyle style) {
  if (proof->report) {
    print_report(proof->report, style);
    fprintf(stderr, "protocheck: there is no proof, so %s was not written\n",
            printable(proof->path));
    return;
  }
  const char *const verdict =
      proof->verdict == VERDICT_VIOLATED ? "refuted" : verdict_name(proof->verdict);
  if (style.json)
    fputs(json_as_text(checked_json(json_pack("{s:i, s:s, s:s}", "format", 1, "verdict", verdict,
                                              "reason", proof->reason))),
          stdout);
  else
    printf("%s: %s\n", verdict, proof->reason);
}

void print_proof(const Proof *proof, OutputStyle style) {
  if (proof->verdict != VERDICT_HOLDS) {
    print_no_proof(proof, style);
  } else if (style.json) {
    fputs(json_as_text(proof_json(proof)), stdout);
  } else {
    if (!style.quiet) print_details(proof);
    const Protocol *const protocol = proof->job.protocol;
    printf("%s at %s: %s %s\n", printable(protocol->name), size_text(protocol, &proof->job.size),
           proof->checked ? "confirmed by" : "holds; wrote", printable(proof->path));
  }
}
