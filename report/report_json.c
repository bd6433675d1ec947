#include "report/report.h"

#include <stdlib.h>
#include <string.h>

enum { REPORT_FORMAT = 1 };

json_t *checked_json(json_t *json) {
  if (!json) fatal("cannot build the JSON output");
  return json;
}

void set_json(json_t *object, const char *key, json_t *value) {
  if (json_object_set_new(object, key, value) != 0) checked_json(NULL);
}

void append_json(json_t *array, json_t *value) {
  if (json_array_append_new(array, value) != 0) checked_json(NULL);
}

const char *json_as_text(json_t *json) {
  char *const dumped = json_dumps(json, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
  if (!dumped) checked_json(NULL);
  const char *const text = format("%s\n", dumped);
  free(dumped);
  json_decref(json);
  return text;
}

json_t *strings_json(const Strings *strings) {
  json_t *const array = checked_json(json_array());
  EACH (i, strings->count) append_json(array, json_string(printable(strings->items[i])));
  return array;
}

json_t *size_json(const Protocol *protocol, const Size *size) {
  json_t *const object = checked_json(
      json_pack("{s:i, s:i, s:i, s:i, s:b}", "caches", size_caches(protocol, size), "addrs",
                size->addresses, "threads_per_cache", size_threads(protocol, size), "capacity",
                size->capacity, "atomic", size->atomic));
  EACH (i, protocol->parameters.count)
    set_json(object, protocol->parameters.items[i]->name, json_integer(size->parameters[i]));
  return object;
}

static json_t *message_json(const TraceMessage *message) {
  return checked_json(json_pack("{s:s, s:s, s:s, s:s, s:s}", "message", message->name, "from",
                                message->from, "to", message->to, "address", message->address,
                                "fields", message->fields));
}

static json_t *step_json(const Step *step, bool in_cycle) {
  const Rule *const rule = step->move.rule;
  json_t *const arguments = checked_json(json_array()), *const sent = checked_json(json_array());
  EACH (i, rule->parameter_count) append_json(arguments, json_integer(step->move.arguments[i]));
  EACH (i, step->sent.count) append_json(sent, message_json(step->sent.items[i]));
  json_t *const object = checked_json(
      json_pack("{s:s, s:s*, s:s, s:s*, s:s*, s:s*, s:s, s:o}", "actor", step->actor, "thread",
                step->thread, "action", step->action, "event", rule->event, "address",
                step->address, "cell", step->cell, "rule", rule->name, "arguments", arguments));
  if (step->place.source) {
    set_json(object, "file", json_string(printable(step->place.source->path)));
    set_json(object, "line", json_integer(step->place.line));
  }
  if (step->received) set_json(object, "received", message_json(step->received));
  set_json(object, "sent", sent);
  set_json(object, "remarks", strings_json(&step->remarks));
  set_json(object, "changes", strings_json(&step->changes));
  if (in_cycle) set_json(object, "in_cycle", json_true());
  return object;
}

json_t *steps_json(const Trace *trace) {
  json_t *const steps = checked_json(json_array());
  EACH (i, trace->steps.count)
    append_json(steps, step_json(&trace->steps.items[i],
                                 trace->cycle_start >= 0 && i >= trace->cycle_start));
  return steps;
}

static json_t *property_json(const PropertyReport *property) {
  json_t *const object = checked_json(json_pack(
      "{s:s, s:s, s:s*}", "name", property->name, "verdict", verdict_name(property->verdict),
      "reason", property->reason ? printable(property->reason) : NULL));
  if (property->trace) {
    set_json(object, "trace", steps_json(property->trace));
    set_json(object, "conclusion", strings_json(&property->trace->conclusion));
  }
  return object;
}

static json_t *search_json(const SearchReport *search) {
  const SearchResult *const result = &search->result;
  const Model *const model = search->model;
  json_t *const json = checked_json(json_pack(
      "{s:o, s:I, s:I, s:I, s:f, s:f, s:b, s:f, s:I, s:i, s:{s:b, s:b}, s:b}", "properties",
      strings_json(&model->properties), "states", (json_int_t)result->states, "transitions",
      (json_int_t)result->transitions, "depth", (json_int_t)result->depth, "seconds",
      result->seconds, "omission_probability", result->omission_probability, "complete",
      result->outcome == SEARCH_COMPLETE, "compile_seconds", search->compile_seconds, "peak_bytes",
      (json_int_t)result->peak_bytes, "state_bits", search->state_bits, "symmetry", "caches",
      model->caches->symmetric, "addrs", model->addresses->symmetric, "merged", model->merged));
  set_json(json, "name", json_string(plan_name(&search->plan)));
  if (result->resumption != RESUME_NOT_ASKED)
    set_json(json, "resumed_states", json_integer((json_int_t)result->resumed_states));
  if (result->bytes_sent)
    set_json(json, "bytes_sent", json_integer((json_int_t)result->bytes_sent));
  return json;
}

json_t *report_json(const Report *report) {
  json_t *const properties = checked_json(json_array());
  json_t *const searches = checked_json(json_array());
  EACH (i, report->properties.count)
    append_json(properties, property_json(&report->properties.items[i]));
  EACH (i, report->searches.count) append_json(searches, search_json(&report->searches.items[i]));
  return checked_json(json_pack(
      "{s:i, s:s, s:o, s:s, s:o, s:o, s:o, s:o, s:o*}", "format", REPORT_FORMAT, "protocol",
      printable(report->protocol->name), "parameters", size_json(report->protocol, &report->size),
      "verdict", verdict_name(report_verdict(report)), "properties", properties, "searches",
      searches, "claims", strings_json(&report->protocol->claims), "notes",
      strings_json(&report->notes), "coverage",
      report->coverage ? coverage_json(report->coverage) : NULL));
}
