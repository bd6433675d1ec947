#include "verify/check/result.h"

#include "verify/litmus/replay.h"
#include "verify/saved/trace.h"

Verdict report_verdict(const Report *report) {
  int counts[VERDICT_COUNT] = {0};
  EACH (i, report->properties.count) counts[report->properties.items[i].verdict]++;
  if (counts[VERDICT_SKIPPED] && counts[VERDICT_HOLDS] == 1) counts[VERDICT_HOLDS] = 0;
  return overall_verdict(counts);
}

PropertyReport *find_property(const Report *report, const char *name) {
  EACH (i, report->properties.count)
    if (equal(report->properties.items[i].name, name)) return &report->properties.items[i];
  return NULL;
}

const PropertyReport *shortest_violation(const Report *report) {
  const PropertyReport *shortest = NULL;
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    if (property->trace &&
        (!shortest || property->trace->steps.count < shortest->trace->steps.count))
      shortest = property;
  }
  return shortest;
}

json_t *trace_setup(const Report *report, const PropertyReport *property) {
  return property->test ? litmus_setup(property->test->trial)
                        : search_setup(report->protocol, &property->size, &property->plan);
}
