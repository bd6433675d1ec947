#include "litmus/models/outcome.h"

#include <string.h>

/* The printed columns decide first, so that outcomes which print alike are neighbours. */
static int compare(const LitmusTest *test, const Datum *a, const Datum *b) {
  EACH (i, test->columns.count + test->observed.count) {
    const int at = i < test->columns.count ? test->columns.items[i] : i - test->columns.count;
    if (a[at] != b[at]) return a[at] < b[at] ? -1 : 1;
  }
  return 0;
}

static int first_not_below(const LitmusTest *test, const Outcomes *outcomes, const Datum *outcome) {
  int low = 0, high = outcomes->count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (compare(test, outcomes->items[middle], outcome) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int outcome_position(const LitmusTest *test, const Outcomes *outcomes, const Datum *outcome) {
  const int at = first_not_below(test, outcomes, outcome);
  return at < outcomes->count && !compare(test, outcomes->items[at], outcome) ? at : -1;
}

bool outcome_add(const LitmusTest *test, Outcomes *outcomes, const Datum *outcome) {
  if (outcome_position(test, outcomes, outcome) >= 0) return false;
  const int at = first_not_below(test, outcomes, outcome);
  Datum *const copy = NEW_ARRAY(Datum, test->observed.count + 1);
  EACH (i, test->observed.count) copy[i] = outcome[i];
  PUSH(*outcomes, copy);
  memmove(outcomes->items + at + 1, outcomes->items + at,
          (size_t)(outcomes->count - 1 - at) * sizeof *outcomes->items);
  outcomes->items[at] = copy;
  return true;
}

static bool passes_filter(const LitmusTest *test, const Datum *outcome) {
  return !test->filter || term_value(test->filter, outcome, 0);
}

bool outcome_decides(const LitmusTest *test, const Datum *outcome) {
  const bool satisfied = term_value(test->condition, outcome, 0);
  return passes_filter(test, outcome) && satisfied != (test->quantifier == QUANTIFIER_FORALL);
}

bool outcome_refutes(const LitmusTest *test, const Datum *outcome) {
  return test->quantifier != QUANTIFIER_EXISTS && outcome_decides(test, outcome);
}

const char *outcome_text(const LitmusTest *test, const Datum *outcome) {
  Text text = {0};
  EACH (i, test->columns.count) {
    const int at = test->columns.items[i];
    text_printf(&text, "%s%s=%s;", i ? " " : "", observed_name(test, test->observed.items[at]),
                datum_text(test, outcome[at]));
  }
  return text_string(&text);
}

Observation observe_outcomes(const LitmusTest *test, const Outcomes *outcomes) {
  Observation seen = {0};
  EACH (i, outcomes->count) {
    const Datum *const outcome = outcomes->items[i];
    if (!passes_filter(test, outcome)) continue;
    const char *const text = outcome_text(test, outcome);
    if (seen.states.count && equal(text, seen.states.items[seen.states.count - 1])) continue;
    PUSH(seen.states, text);
    ++*(term_value(test->condition, outcome, 0) ? &seen.positive : &seen.negative);
  }
  seen.word = !seen.positive ? "Never" : seen.negative ? "Sometimes" : "Always";
  seen.condition_holds = test->quantifier == QUANTIFIER_EXISTS   ? seen.positive > 0
                         : test->quantifier == QUANTIFIER_FORALL ? !seen.negative
                                                                 : !seen.positive;
  return seen;
}
