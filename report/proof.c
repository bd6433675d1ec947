#include "report/proof.h"

#include "report/check.h"
#include "verify/stored.h"

#include <stdio.h>

static bool is_any(const Proof *proof) {
  return size_is_any(proof->job.protocol, &proof->job.size);
}

static const char *trusted_maker(const Proof *proof) {
  if (proof->checked) return is_any(proof) ? "the checker and CaDiCaL" : "the checker";
  return format("the reductions, %s, until `protocheck certify` has checked %s",
                is_any(proof) ? "BuDDy and the symbolic engine"
                              : "the generated code and the search",
                proof->path ? "the file" : "a certificate");
}

static Strings trusted_parts(const Proof *proof) {
  Strings parts =
      STRINGS("the parser, and the lowering of tables, threads and monitors into a model");
  bool symmetry = is_any(proof);
  EACH_REF (const ProofPart *, part, proof->parts) symmetry |= part->permuted || part->plan.monitor;
  if (symmetry)
    PUSH(parts, "the lowering's judgement of whether caches and addresses are symmetric");
  if (is_any(proof)) {
    PUSH(parts, "the lowering for any number of caches, beyond the states in which it was matched "
                "against the ordinary one");
    PUSH(parts, "the derivation of the bound, and the theorem that sizes up to it settle all");
  }
  PUSH(parts, trusted_maker(proof));
  return parts;
}

static const char *verdict_word(const Proof *proof) {
  if (proof->verdict == VERDICT_VIOLATED) return "refuted";
  return proof->checked && proof->verdict == VERDICT_HOLDS ? "confirmed"
                                                           : verdict_name(proof->verdict);
}

static json_t *properties_json(const Proof *proof) {
  json_t *const properties = checked_json(json_array());
  EACH_REF (const PropertyReport *, property, proof->properties)
    append_json(properties, json_pack("{s:s, s:s, s:s*}", "name", property->name, "verdict",
                                      verdict_name(property->verdict), "reason", property->reason));
  return properties;
}

static json_t *views_json(const Proof *proof) {
  json_t *const sets = checked_json(json_array());
  EACH_REF (const ProofPart *, part, proof->parts) {
    json_t *const set = checked_json(
        json_pack("{s:o, s:i, s:i, s:f, s:o}", "properties", strings_json(&part->plan.properties),
                  "bound", part->bound, "nodes", part->nodes, "seconds", part->seconds, "matched",
                  lockstep_json(part->lockstep)));
    if (proof->checked) set_json(set, "obligations", json_integer(part->obligations));
    append_json(sets, set);
  }
  return sets;
}

static json_t *searches_json(const Proof *proof) {
  json_t *const searches = checked_json(json_array());
  if (is_any(proof)) return searches;
  EACH_REF (const ProofPart *, part, proof->parts)
    append_json(searches,
                json_pack("{s:o, s:I, s:I, s:I, s:f, s:f}", "properties",
                          strings_json(&part->plan.properties), "states", (json_int_t)part->states,
                          "transitions", (json_int_t)part->transitions, "longest_distance",
                          (json_int_t)part->longest_distance, "seconds", part->seconds,
                          "omission_probability", 0.0));
  return searches;
}

static json_t *proof_json(const Proof *proof) {
  const Job *const job = &proof->job;
  const Strings trusted = trusted_parts(proof);
  json_t *const json = checked_json(json_pack(
      "{s:i, s:s, s:o, s:s, s:s*, s:s*, s:s?, s:o, s:o, s:o, s:o, s:o}", "format", 1, "protocol",
      printable(job->protocol->name), "parameters", size_json(job->protocol, &job->size), "verdict",
      verdict_word(proof), "reason", proof->reason, "command", proof->command, "certificate",
      proof->path ? printable(proof->path) : NULL, "properties", properties_json(proof), "searches",
      searches_json(proof), "trusted", strings_json(&trusted), "notes", strings_json(&proof->notes),
      "unchecked", strings_json(&proof->unchecked)));
  set_json(json, "warnings", strings_json(&proof->warnings));
  if (is_any(proof)) set_json(json, "proofs", views_json(proof));
  if (proof->checked) set_json(json, "saved_copy", json_boolean(proof->of_copy));
  return json;
}

static void print_proved(const Proof *proof) {
  bool drains = false, moves = false;
  Strings others = {0};
  /* From "protocol", which is the last. */
  for (int i = 0, count = proof->properties.count; i < count; i++) {
    const PropertyReport *const property = &proof->properties.items[(i + count - 1) % count];
    if (property->verdict != VERDICT_HOLDS) continue;
    if (equal(property->name, "livelock"))
      drains = true;
    else if (equal(property->name, "deadlock"))
      moves = true;
    else
      PUSH(others, property->name);
  }
  if (moves || others.count)
    printf("\nProved, for runs of any length %s:\n",
           is_any(proof) ? "and any number of caches" : "at this size and no other");
  if (moves && !drains)
    printf(
        "  - Wherever work is outstanding, a step that is not voluntary is enabled, so there is\n"
        "    no deadlock.\n");
  if (drains)
    printf(
        "  - Steps that are not voluntary can drain all work from every reachable state, so there\n"
        "    is no deadlock and no livelock. A thread may still starve while others keep "
        "running.\n");
  if (others.count) printf("  - No reachable state or step violates %s.\n", join(&others, ", "));
}

static const char *part_figures(const Proof *proof, const ProofPart *part) {
  if (!is_any(proof))
    return format("%s states, %s transitions, at most %u steps from draining",
                  grouped(part->states), grouped(part->transitions), part->longest_distance);
  return format("views in %s nodes, bound %d%s", grouped((uint64_t)part->nodes), part->bound,
                proof->checked ? format(", %s obligations", grouped((uint64_t)part->obligations))
                               : "");
}

static void print_details(const Proof *proof) {
  EACH_REF (const ProofPart *, part, proof->parts) {
    printf("Set for %s: %s, %.2f s\n", plan_name(&part->plan), part_figures(proof, part),
           part->seconds);
    if (is_any(proof)) printf("  %s\n", lockstep_text(part->lockstep));
  }
  print_proved(proof);
  EACH_REF (const PropertyReport *, property, proof->properties)
    if (property->verdict == VERDICT_SKIPPED)
      printf("Not proved: %s, since %s.\n", property->name, property->reason);
  const Strings trusted = trusted_parts(proof);
  printf("Trusted:\n  - %s.\n\n", join(&trusted, ";\n  - "));
}

static void print_summary(const Proof *proof, bool quiet) {
  const Protocol *const protocol = proof->job.protocol;
  EACH (i, proof->notes.count) printf("%s\n", proof->notes.items[i]);
  EACH (i, proof->warnings.count) printf("Warning: %s\n", printable(proof->warnings.items[i]));
  if (proof->command) {
    EACH_REF (const PropertyReport *, property, proof->properties)
      printf("  %-14s %s%s\n", property->name, verdict_name(property->verdict),
             property->reason ? format(": %s", property->reason) : "");
    printf("To prove the rest: %s\n", proof->command);
  }
  Text unchecked = {0};
  if (!quiet) unchecked_text(&unchecked, &proof->unchecked);
  printf("%s%s at %s: %s %s%s\n", text_string(&unchecked), printable(protocol->name),
         size_text(protocol, &proof->job.size),
         proof->command   ? "incomplete; this release can use only part of"
         : proof->checked ? "confirmed by"
                          : "holds; wrote",
         proof->path ? printable(proof->path) : "no file, since there is no --certificate",
         unproved_text(proof->properties.items, proof->properties.count));
}

static void print_no_proof(const Proof *proof, OutputStyle style) {
  if (proof->report) {
    print_report(proof->report, style);
    if (proof->path)
      fprintf(stderr, "protocheck: there is no proof, so %s was not written\n",
              printable(proof->path));
    return;
  }
  const char *const verdict = verdict_word(proof);
  if (style.json)
    print_json(
        json_pack("{s:i, s:s, s:s}", "format", 1, "verdict", verdict, "reason", proof->reason));
  else
    printf("%s: %s\n", verdict, proof->reason);
}

void print_proof(const Proof *proof, OutputStyle style) {
  if (!proof->properties.count) {
    print_no_proof(proof, style);
  } else if (style.json) {
    print_json(proof_json(proof));
  } else {
    if (!style.quiet) print_details(proof);
    print_summary(proof, style.quiet);
  }
}
