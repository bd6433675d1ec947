#include "report/check.h"

#include "report/coverage.h"
#include "report/extent.h"
#include "report/trace/steps.h"
#include "verify/stored.h"

enum { REPORT_FORMAT = 1 };

static json_t *property_json(const Report *report, const PropertyReport *property) {
  json_t *const object = checked_json(json_pack(
      "{s:s, s:s, s:s*}", "name", property->name, "verdict", verdict_name(property->verdict),
      "reason", property->reason ? printable(property->reason) : NULL));
  if (property->trace) {
    set_json(object, "trace", steps_json(property->trace));
    set_findings_json(object, property->trace);
  }
  if (property->explanation.count)
    set_json(object, "explanation", strings_json(&property->explanation));
  if (property->test && property->test->is_generated)
    set_json(object, "program", json_string(property->test->test->source->text));
  if (property->command) {
    const Size *const size =
        property->test ? &property->test->trial->placement->shape.size : &property->size;
    set_json(object, "command", json_string(property->command));
    set_json(object, "parameters", size_json(report->protocol, size));
  }
  return object;
}

static json_t *findings_json(const Report *report) {
  json_t *const findings = checked_json(json_array());
  EACH (i, report->findings.count) {
    const Finding *const finding = &report->findings.items[i];
    json_t *const object = property_json(report, &finding->failure);
    set_json(object, "property", json_string(finding->failure.name));
    set_json(object, "assumes", json_string(finding->assumptions));
    append_json(findings, object);
  }
  return findings;
}

static json_t *further_json(const Report *report) {
  json_t *const checks = checked_json(json_array());
  EACH (i, report->further.count) {
    const FurtherCheck *const check = &report->further.items[i];
    append_json(checks, json_pack("{s:s, s:b, s:s, s:b, s:s*, s:s*, s:I, s:f}", "name", check->name,
                                  "sampled", check->is_sampled, "verdict",
                                  verdict_name(check->verdict), "over_budget", check->over_budget,
                                  "reason", check->reason ? printable(check->reason) : NULL,
                                  "command", check->command, "states", (json_int_t)check->states,
                                  "seconds", check->seconds));
  }
  return checks;
}

static json_t *search_json(const SearchReport *search) {
  const SearchFigures *const result = &search->result.figures;
  const Model *const model = search->result.reduced;
  json_t *const json = checked_json(json_pack(
      "{s:o, s:I, s:I, s:I, s:f, s:f, s:b, s:f, s:I, s:i, s:{s:b, s:b, s:b}, s:b}", "properties",
      strings_json(&model->properties), "states", (json_int_t)result->states, "transitions",
      (json_int_t)result->transitions, "depth", (json_int_t)result->depth, "seconds",
      result->seconds, "omission_probability", result->omission_probability, "complete",
      search->result.outcome == SEARCH_COMPLETE, "compile_seconds", result->compile_seconds,
      "peak_bytes", (json_int_t)result->peak_bytes, "state_bits", result->state_bits, "symmetry",
      "caches", model->caches->symmetric, "addrs", model->addresses->symmetric, "threads",
      model->threads != NULL, "merged", model->merged));
  set_json(json, "name", json_string(plan_name(&search->plan)));
  if (result->resumes)
    set_json(json, "resumed_states", json_integer((json_int_t)result->resumed_states));
  if (search->result.searched_again)
    set_json(json, "searched_again", json_string(search->result.searched_again));
  if (result->bytes_sent)
    set_json(json, "bytes_sent", json_integer((json_int_t)result->bytes_sent));
  return json;
}

json_t *lockstep_json(Lockstep lockstep) {
  return checked_json(
      json_pack("{s:i, s:i}", "caches", lockstep.caches, "states", lockstep.states));
}

static json_t *proofs_json(const Report *report) {
  json_t *const proofs = checked_json(json_array());
  EACH (i, report->proofs.count) {
    const ViewProof *const proof = &report->proofs.items[i];
    const SymbolicFigures *const figures = &proof->result.figures;
    Strings ghosts = {0};
    EACH (message, report->protocol->events.count)
      if (HAS(proof->plan.traced, message))
        PUSH(ghosts, report->protocol->events.items[message].name);
    append_json(proofs,
                json_pack("{s:s, s:o, s:i, s:f, s:i, s:o, s:f, s:I, s:o}", "name",
                          plan_name(&proof->plan), "properties",
                          strings_json(&proof->plan.properties), "bound", proof->views.bound,
                          "views", figures->views, "nodes", figures->nodes, "ghosts",
                          strings_json(&ghosts), "seconds", figures->seconds, "peak_bytes",
                          (json_int_t)figures->bytes, "matched", lockstep_json(proof->lockstep)));
  }
  return proofs;
}

json_t *report_json(const Report *report) {
  json_t *const properties = checked_json(json_array());
  json_t *const searches = checked_json(json_array());
  EACH (i, report->properties.count)
    append_json(properties, property_json(report, &report->properties.items[i]));
  EACH (i, report->searches.count) append_json(searches, search_json(&report->searches.items[i]));
  const Strings warnings = all_warnings(report);
  json_t *const json = checked_json(
      json_pack("{s:i, s:s, s:o, s:s, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "format",
                REPORT_FORMAT, "protocol", printable(report->protocol->name), "parameters",
                size_json(report->protocol, &report->size), "verdict", verdict_text(report, false),
                "properties", properties, "searches", searches, "claims",
                strings_json(&report->protocol->claims), "notes", strings_json(&report->notes),
                "further", further_json(report), "findings", findings_json(report), "warnings",
                strings_json(&warnings), "unchecked", strings_json(&report->unchecked)));
  if (report->extent) set_json(json, "never_ran", never_ran_json(report->extent));
  if (report->coverage) set_json(json, "coverage", coverage_json(report->coverage));
  if (size_is_any(report->protocol, &report->size)) set_json(json, "proofs", proofs_json(report));
  return json;
}
