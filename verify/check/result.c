#include "verify/check/result.h"

#include "verify/litmus/replay.h"
#include "verify/saved/trace.h"

Verdict report_verdict(const Report *report) {
  int counts[VERDICT_COUNT] = {0};
  EACH (i, report->properties.count) counts[report->properties.items[i].verdict]++;
  if (report->is_strict) {
    counts[VERDICT_VIOLATED] += report->findings.count;
    counts[VERDICT_INCOMPLETE] += counts[VERDICT_SKIPPED];
  }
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
  EACH_REF (const PropertyReport *, property, report->properties)
    if (property->trace &&
        (!shortest || property->trace->steps.count < shortest->trace->steps.count))
      shortest = property;
  return shortest;
}

json_t *trace_setup(const Report *report, const PropertyReport *property) {
  return property->test ? litmus_setup(property->test->trial)
                        : search_setup(report->protocol, &property->size, &property->plan);
}

const char *finding_text(const Finding *finding) {
  return format("%s fails with %s", finding->failure.name, finding->assumptions);
}

Strings all_warnings(const Report *report) {
  Strings all = {0};
  EACH (i, report->warnings.count) PUSH(all, report->warnings.items[i]);
  EACH_REF (const Finding *, finding, report->findings)
    PUSH(all, format("%s. To see it: %s", finding_text(finding), finding->failure.command));
  return all;
}
