#include "report/report.h"

const char *verdict_name(Verdict verdict) {
  static const char *const names[] = {"holds", "violated", "incomplete", "skipped"};
  return names[verdict];
}

Verdict report_verdict(const Report *report) {
  int counts[VERDICT_SKIPPED + 1] = {0};
  EACH (i, report->properties.count) counts[report->properties.items[i].verdict]++;
  if (counts[VERDICT_VIOLATED]) return VERDICT_VIOLATED;
  if (counts[VERDICT_INCOMPLETE]) return VERDICT_INCOMPLETE;
  return counts[VERDICT_SKIPPED] && counts[VERDICT_HOLDS] == 1 ? VERDICT_SKIPPED : VERDICT_HOLDS;
}

ExitStatus verdict_status(Verdict verdict) {
  return verdict == VERDICT_VIOLATED     ? EXIT_VIOLATED
         : verdict == VERDICT_INCOMPLETE ? EXIT_INCOMPLETE
                                         : EXIT_HOLDS;
}

PropertyReport *find_property(const Report *report, const char *name) {
  EACH (i, report->properties.count)
    if (equal(report->properties.items[i].name, name)) return &report->properties.items[i];
  return NULL;
}
